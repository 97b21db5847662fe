"""Columns that are found by the parts of their names, and those that must not be."""

import pytest

from geoschema.errors import InputError
from geoschema.samples.columns import find_coordinates, find_depths, find_hole
from geoschema.samples.drillholes.headings import Columns, hole_candidates
from geoschema.samples.name_parts import parts_of
from geoschema.samples.table import Table


def table(header):
    return Table.of("t", [(name, []) for name in header.split(",")])


def found(function, header):
    names = header.split(",")
    return ",".join(names[k] for k in function(names, (), "t"))


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("MGA94_51_Easting", "mga 94 51 easting"),
        ("DHSurveyDepth", "dh survey depth"),
        ("HoleID", "hole id"),
        ("ATÉ (m)", "ate m"),
        ("Y%", "y %"),
        ("", ""),
    ],
)
def test_parts(name, parts):
    assert parts_of(name) == parts.split()


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("NORTE_Y,ESTE_X,COTA_Z", "ESTE_X,NORTE_Y,COTA_Z"),
        ("MGA94_51_Easting,MGA94_51_Northing,RL", "MGA94_51_Easting,MGA94_51_Northing,RL"),
        ("MGA_Z50_E,MGA_Z50_N,Z_score", "MGA_Z50_E,MGA_Z50_N"),
        ("UTM33N_E,UTM33N_N,Elev", "UTM33N_E,UTM33N_N"),
        ("RL,XGDA,YGDA,ZGDA", "XGDA,YGDA,ZGDA"),
        ("X,Y,ESTE_X,NORTE_Y,COTA_Z", "X,Y"),
        ("lon,lat,X_GDA,Y_GDA", "lon,lat"),
        ("Mag_X,Mag_Y,x_error,y_error,size_x,size_y,Mx,My,X1,Y1", ""),
        ("X_GDA,Y_ppm,Y_GDA_%", ""),
        ("GDA94_East,AGD66_North", ""),
        ("Y_Easting,X_Northing", ""),
    ],
)
def test_coordinates(header, expected):
    assert found(find_coordinates, header) == expected


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("ATE,DE", "DE,ATE"),
        ("Desde_m,Hasta_m", "Desde_m,Hasta_m"),
        ("PROFINICIAL,PROFFINAL", "PROFINICIAL,PROFFINAL"),
        ("DH_DEPTH_FROM,DH_DEPTH_TO", "DH_DEPTH_FROM,DH_DEPTH_TO"),
        ("depth,to_depth", "depth,to_depth"),
        ("depth,from_depth", "from_depth,depth"),
        ("mid_depth,to_depth", "mid_depth"),
        ("depth,DE,ATE", "depth"),
        ("date_from,date_to,start,end,top,base,Sample_No_From,Sample_No_To", ""),
    ],
)
def test_depths(header, expected):
    assert found(find_depths, header) == expected


def test_equal_candidates_are_named():
    # Samples can do without coordinates, so they are left to ask for them.
    assert not found(find_coordinates, "X_GDA,Y_GDA,X_AGD,Y_AGD")
    with pytest.raises(InputError, match="among 'DE', 'Desde_m', 'ATE', 'Hasta_m'"):
        found(find_depths, "DE,ATE,Desde_m,Hasta_m")
    with pytest.raises(InputError, match="the x among 'X_GDA', 'X_AGD'"):
        Columns(table("X_GDA,Y_GDA,X_AGD,Y_AGD"), "collar", None, "hole")["x"]


@pytest.mark.parametrize(
    ("header", "part", "expected"),
    [
        ("Hole Type,ID_Furo", "hole", "ID_Furo"),
        ("Hole Type,Old_Hole_ID", "hole", None),
        ("ID,Hole_Code", "hole", "ID"),
        ("NATEAST,NATNORTH,X_GDA,Y_GDA", "x", "NATEAST"),
        ("ME,X_GDA,Y_GDA", "x", "X_GDA"),
        ("X_GDA,Y_GDA,Z_AGD,Elev_GDA", "z", "Elev_GDA"),
        ("X,Y,Water_Level,Prof_m,Z_error", "z", None),
        ("PROF,Vertical_Depth", "depth", "PROF"),
        ("dip_rad,dip_direction", "dip", "dip_rad"),
        ("Planned_Dip,Dip", "dip", "Dip"),
        ("Planned_Dip,dip_direction,Inclination,Incl_deg,Inclinación", "dip", None),
        ("Azimuth [gon]", "azimuth", "Azimuth [gon]"),
        ("Azimuth_gon,Mag_Azimuth,Dip_Azimuth", "azimuth", "Azimuth_gon"),
        ("Precollar_Depth,MAX_DRILLED_DEPTH,MAX_DEPTH_DATE", "length", "MAX_DRILLED_DEPTH"),
        ("Profundidad,Prof_Total", "length", "Prof_Total"),
        ("Profundidad", "length", "Profundidad"),
        ("Pre_Collar_Depth,Depth (casing),WaterDepth,Overburden_Depth", "length", None),
    ],
)
def test_parts_of_a_drillhole_table(header, part, expected):
    columns = Columns(table(header), "collar", None, "HOLEID")
    assert (columns.name(part) if columns.has(part) else None) == expected


def test_a_named_x_brings_its_own_y_and_z():
    columns = Columns(table("X_GDA,Y_GDA,Z_GDA,X_AGD,Y_AGD,Z_AGD"), "collar", {"x": "X_AGD"}, "")
    assert [columns.name(axis) for axis in "yz"] == ["Y_AGD", "Z_AGD"]


def test_the_holes_of_assays():
    assert find_hole(["SITE", "Hole Type"]) == []
    assert hole_candidates(table("id,SITE")) == hole_candidates(table("id,Collar_ID")) == [1]
    assert hole_candidates(table("id,name")) == []
    assert hole_candidates(table("id,name"), table("Name,x,y")) == [1]
