"""The usual names of coordinates and holes. Case, accents, blanks and units do not count.

A `z` is taken as the third coordinate. A `height` is only mentioned, since it is as often the
ground above a sample, or a variable of its own. A `prefix` or `suffix` may go with any name.
The kinds from `ground` on count only as parts of a name, which `name_parts.py` puts together.
"""

from __future__ import annotations

ENGLISH = {
    "x": "x east easting utme",
    "y": "y north northing utmn",
    "z": "z rl mrl elevation",
    "longitude": "lon long lng longitude decimallon decimallong decimallng decimallongitude",
    "latitude": "lat latitude decimallat decimallatitude",
    "height": "elev el alt altitude height depth level zval zvalue tvd tvdss",
    "hole": "hole drillhole borehole bh dhid dhno dhname ddh well",
    "prefix": "mid middle centroid centre center coord coords collar utm mga amg grid local point "
    "loc pos sample",
    "suffix": "c coo coor coord coords coordinate loc location pos mid centre center collar utm pt",
    "ground": "elev alt altitude height",
    "e": "e",
    "n": "n",
    "system": "utm mga amg gda agd wgs nad navd ngvd ahd sad psad sirgas etrs nztm nzmg osgb bng "
    "mtm gk epsg lambert zone grid local mine state plane",
    "version": "orig original nat best final actual surveyed survey gps dgps dtm true collar coll "
    "hole dh",
    "unit": "m metre metres meter meters ft feet masl asl",
    "angle": "angle deg degree degrees rad radian radians gon gons",
    "link": "of in",
    "dh": "dh bore",
    "id": "id name no nr num number code identifier drill",
    "from": "from",
    "to": "to",
    "top": "top start begin upper",
    "base": "base bottom bot end lower",
    "along": "sample samp assay interval int geol geology lith litho lithology dh downhole",
    "depth": "depth md",
    "distance": "distance dist",
    "station": "station reading measured down downhole survey surv",
    "length": "length",
    "total": "max maximum total tot final end drill drilled",
    "eoh": "eoh td",
    "azimuth": "azimuth azimut azim azi azm az bearing brg",
    "dip": "dip",
}

OTHER_LANGUAGES = {
    "Spanish": {
        "x": "este",
        "y": "norte",
        "longitude": "longitud",
        "latitude": "latitud",
        "height": "cota elevación altitud altura profundidad",
        "hole": "pozo sondaje sondeo taladro",
        "prefix": "coordenada coordenadas",
        "ground": "cota elevación altitud altura",
        "system": "zona huso",
        "unit": "metros msnm",
        "angle": "grados",
        "link": "de del",
        "id": "código cod nombre número",
        "from": "desde de",
        "to": "hasta",
        "top": "inicio inicial",
        "base": "fin final",
        "along": "muestra tramo",
        "depth": "profundidad prof",
        "distance": "distancia",
        "length": "largo",
        "total": "máxima",
        "dip": "buzamiento manteo",
    },
    "Portuguese": {
        "x": "leste este",
        "y": "norte",
        "height": "cota elevação altitude altura profundidade",
        "hole": "furo sondagem poço",
        "prefix": "coordenada",
        "ground": "elevação",
        "system": "fuso",
        "angle": "graus",
        "link": "do da",
        "id": "nome",
        "from": "de",
        "to": "até",
        "top": "topo",
        "base": "fim",
        "along": "amostra",
        "depth": "profundidade",
        "length": "comprimento",
        "azimuth": "azimute",
        "dip": "mergulho",
    },
    "French": {
        "x": "est abscisse",
        "y": "nord ordonnée",
        "height": "cote élévation altitude hauteur profondeur",
        "hole": "sondage forage trou",
        "prefix": "coordonnée coordonnées",
        "suffix": "lambert lambert93 l93",
        "ground": "cote élévation",
        "link": "du",
        "id": "nom",
        "from": "de",
        "to": "à",
        "top": "début",
        "depth": "profondeur",
        "length": "longueur",
        "total": "totale finale",
        "dip": "pendage plongée",
    },
    "German": {
        "x": "rechtswert ostwert ost",
        "y": "hochwert nordwert nord",
        "longitude": "länge laenge längengrad laengengrad geographischeLänge geografischeLänge "
        "geogrLänge",
        "latitude": "breite breitengrad geographischeBreite geografischeBreite geogrBreite",
        "height": "höhe hoehe geländehöhe tiefe teufe",
        "hole": "bohrung bohrloch",
        "prefix": "koordinate",
        "suffix": "koordinate koord",
        "ground": "höhe hoehe ansatzhöhe",
        "id": "nummer",
        "from": "von",
        "to": "bis",
        "depth": "tiefe teufe",
        "total": "gesamt",
    },
    "Russian": {
        "x": "х восток",
        "y": "у север",
        "longitude": "долгота",
        "latitude": "широта",
        "height": "высота отметка абсотм абсотметка абсолютнаяОтметка глубина",
        "hole": "скважина скв",
        "prefix": "координата",
        "suffix": "координата",
        "ground": "высота отметка",
        "unit": "м",
        "angle": "град",
        "dh": "скважины",
        "id": "номер",
        "from": "от",
        "to": "до",
        "depth": "глубина",
        "azimuth": "азимут",
    },
    "Chinese": {
        "x": "东 東 横 橫",
        "y": "北 纵 縱",
        "longitude": "经度 經度 东经 東經",
        "latitude": "纬度 緯度 北纬 北緯",
        "height": "高程 标高 標高 海拔 高度 深度 地面高程 地面标高 孔口高程 孔口标高",
        "hole": "钻孔 鑽孔 钻孔号 钻孔编号 孔号",
        "prefix": "坐标 坐標 座標",
        "suffix": "坐标 坐標 座標",
        "ground": "高程 标高 標高",
        "from": "自 从",
        "to": "至 到",
        "depth": "深度 孔深",
        "total": "终孔 总",
        "azimuth": "方位角",
    },
}

# These have other meanings, such as nitrogen and hanging wall, so they count only together.
PAIRS = (("e", "n"), ("rw", "hw"), ("rechts", "hoch"))

# Surveyors who write x like this often measure it northward.
PERHAPS_NORTHWARD = ("х", "координатах", "координатаx", "x坐标", "坐标x", "x坐標", "x座標")

# The code page in which Windows saves each language that Windows-1252 cannot hold.
CODE_PAGES = {"Russian": "cp1251", "Chinese": "gb18030"}


def speaks(text: str, language: str) -> bool:
    """Whether the text has one of the language's names, too long to be there by chance."""
    words = " ".join(OTHER_LANGUAGES[language].values()).casefold().split()
    return any(word in text.casefold() for word in words if len(word.encode()) >= 6)
