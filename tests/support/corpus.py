"""Objects built from plain JSON and pyarrow, with none of geoschema's writing code."""

import copy
import hashlib
import io
import json
import math

import pyarrow as pa
import pyarrow.parquet as pq

INF = math.inf
DIRECTION_TYPES = "uint64/uint64/string/float64/float64/float64/float64/float64/float64"
LAG_TYPES = "float64/float64/float64/float64/uint64"
UUID = "0f8fad5b-d9cb-469f-a165-70867728950e"

LINEAGE = {
    "self_link": "/events/0/outputs/0",
    "events": [
        {
            "eventTime": "2024-05-01T09:30:00Z",
            "producer": "https://example.org/pipeline",
            "schemaURL": "https://example.org/lineage.json",
            "eventType": "COMPLETE",
            "run": {"runId": UUID, "facets": {"retry": {"attempt": 2}}},
            "job": {"namespace": "assays", "name": "variography"},
            "inputs": [{"namespace": "files", "name": "cu.csv", "inputFacets": {"rows": {}}}],
            "outputs": [{"namespace": "evo", "name": "cu", "outputFacets": {}, "extra": [1, None]}],
        }
    ],
}


def structure(shape, contribution, ranges=(100.0, 50.0, 20.0), angles=(15.0, 70.0, 0.0), **more):
    anisotropy = {
        "ellipsoid_ranges": dict(zip(("major", "semi_major", "minor"), ranges, strict=True)),
        "rotation": dict(zip(("dip_azimuth", "dip", "pitch"), angles, strict=True)),
    }
    return {"variogram_type": shape, "contribution": contribution, "anisotropy": anisotropy, **more}


def model_document(version="1.2.0"):
    return {
        "schema": f"/objects/variogram/{version}/variogram.schema.json",
        "name": "cu model",
        "uuid": None,
        "nugget": 0.1,
        "sill": 1.0,
        "is_rotation_fixed": True,
        "structures": [structure("spherical", 0.4), structure("spheroidal", 0.5, alpha=5)],
    }


def parquet(table, **options):
    sink = io.BytesIO()
    pq.write_table(table, sink, **{"compression": "gzip", "version": "2.4", **options})
    return sink.getvalue()


def floats(*values):
    return pa.array(values, pa.float64())


def counts(*values):
    return pa.array(values, pa.uint64())


class Experimental:
    """Two directions of three lags, to be damaged and then saved."""

    def __init__(self):
        self.directions = {
            "offset": counts(0, 3),
            "count": counts(3, 3),
            "direction_type": pa.array(["omnidirectional", "directional"]),
            "azimuth": floats(0, 105),
            "dip": floats(0, -50),
            "azimuth_tolerance": floats(90, 22.5),
            "dip_tolerance": floats(90, 22.5),
            "bandwidth": floats(INF, 50),
            "bandheight": floats(INF, 50),
        }
        self.lags = {
            "start": floats(0, 10, 20, 0, 10, 20),
            "end": floats(10, 20, 30, 10, 20, 30),
            "centroid": floats(6, 15, 25, 7, 16, 24),
            "value": floats(0.2, 0.5, 0.8, 0.3, 0.6, 0.9),
            "num_pairs": counts(40, 90, 150, 10, 30, 50),
        }
        self.document = {
            "schema": "/objects/experimental-variogram/1.0.0/experimental-variogram.schema.json",
            "name": "cu",
            "uuid": None,
            "data_variance": 0.84,
            "directions": {"width": 9, "data_type": DIRECTION_TYPES},
            "lags": {"width": 5, "data_type": LAG_TYPES},
        }
        self.blobs = {}
        self.packing = {}

    def put(self, column, row, value):
        table = self.lags if column in self.lags else self.directions
        values = table[column].to_pylist()
        values[row] = value
        table[column] = pa.array(values, table[column].type)
        return self

    def store(self, packed):
        reference = hashlib.sha256(packed).hexdigest()
        self.blobs[reference] = packed
        return reference

    def array(self, columns, **fields):
        table = pa.table(columns, names=[f"c{n}" for n in range(len(columns))])
        return {"data": self.store(parquet(table)), "length": len(table), **fields}

    def lookup(self):
        columns = [pa.array([1, 2], pa.int32()), pa.array(["oxide", "fresh"])]
        return self.array(columns, keys_data_type="int32", values_data_type="string")

    def attach(self, kind, values, table="lags", **fields):
        attribute = {"name": kind, "key": kind, "attribute_type": kind, "values": values, **fields}
        self.document[table].setdefault("attributes", []).append(attribute)
        return self

    def with_category(self, codes=(1, 2, 1, -1, 2, 1)):
        values = self.array([pa.array(codes, pa.int32())], width=1, data_type="int32")
        self.attach("category", values, nan_description={"values": [-1]})
        self.document["lags"]["attributes"][-1]["table"] = self.lookup()
        return self

    def with_every_attribute(self):
        def values(arrow_type, name, width=None, cells=(1, 2, 1, 2, 1, 2)):
            column = pa.array(cells).cast(arrow_type)
            shape = {} if width is None else {"width": width}
            return self.array([column] * (width or 1), data_type=name, **shape)

        def steps(kind, array, **more):
            step = {"name": "t", "key": "t", "attribute_type": kind, "values": array, **more}
            return {"num_time_steps": 2, "time_step": step}

        stamp = pa.timestamp("us", "UTC")
        days = steps("scalar", values(pa.float64(), "float64", 1, (0, 1)), unit="d")
        dates = steps("date_time", values(stamp, "timestamp", None, (0, 1)))
        nan = {"nan_description": {"values": [2]}}
        described = {"attribute_description": {"discipline": "Geo", "type": "Cu", "unit": "%"}}
        related = {"related_object": {"uuid": UUID, "version": "1.0.0", "component": "locations"}}
        self.attach("scalar", values(pa.float64(), "float64", 1), **nan, **described)
        self.attach("integer", values(pa.int64(), "int64", 1), **nan)
        self.attach("string", values(pa.string(), "string"))
        self.attach("bool", values(pa.bool_(), "bool", None, (1, 0)), table="directions")
        self.attach("color", values(pa.uint32(), "uint32"))
        self.attach("indices", values(pa.uint64(), "uint64", 1), **related)
        self.attach("date_time", values(stamp, "timestamp"), **nan)
        self.attach("vector", values(pa.float64(), "float64", 3), **nan)
        self.attach("ensemble_continuous", values(pa.float64(), "float64", 2), **nan)
        self.attach("bool_time_series", values(pa.bool_(), "bool", 2), **dates)
        self.attach("continuous_time_series", values(pa.float64(), "float64", 2), **nan, **days)
        for kind, more in (("ensemble_category", {}), ("categoral_time_series", days)):
            self.attach(kind, values(pa.int32(), "int32", 2), **nan, **more)
            self.document["lags"]["attributes"][-1]["table"] = self.lookup()
        return self.with_category()

    def with_everything(self):
        self.document |= {
            "uuid": UUID,
            "description": "Ñandú pit",
            "tags": {"site": "north"},
            "extensions": {"acme": {"levels": [1, 2.5, None, {"deep": True}]}},
            "lineage": copy.deepcopy(LINEAGE),
            "domain": "oxide",
            "attribute": "cu",
            "variogram_type": "variogram",
            "distance_unit": "m",
            "attribute_unit": "%",
        }
        return self.with_every_attribute()

    def packed(self):
        """The document, with references and lengths wherever none was set."""
        for name, columns in (("directions", self.directions), ("lags", self.lags)):
            table = pa.table(columns)
            self.document[name].setdefault("length", len(table))
            if "data" not in self.document[name]:
                self.document[name]["data"] = self.store(parquet(table, **self.packing))
        return self.document

    def save(self, folder, name="cu.json"):
        document = self.packed()
        (folder / "blobs").mkdir(parents=True, exist_ok=True)
        for reference, packed in self.blobs.items():
            (folder / "blobs" / reference).write_bytes(packed)
        return save(document, folder, name)


def save(document, folder, name="model.json"):
    (folder / name).write_text(json.dumps(document, indent=1), encoding="utf-8")
    return folder / name
