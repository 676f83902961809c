"""Writes what pyproj knows of every EPSG and Esri system as JSON Lines: python reference.py OUTPUT

A system comes with its definition in each dialect and with points of its area, as stored and in WGS 84.
"""

import json
import sys
import warnings

import numpy as np
from pyproj import CRS, Transformer, database
from pyproj.enums import PJType
from pyproj.exceptions import CRSError, ProjError
from pyproj.transformer import TransformerGroup

KINDS = [PJType.GEOGRAPHIC_2D_CRS, PJType.GEOGRAPHIC_3D_CRS, PJType.PROJECTED_CRS, PJType.COMPOUND_CRS]
# Where in its area, from west to east and from south to north, a system is tried.
SHARES = [0.04, 0.47, 0.96]
WGS84 = CRS(4326)


def attempt(work, *arguments):
    try:
        return work(*arguments)
    except (CRSError, ProjError, IndexError):
        return None


def code_of(crs):
    named = crs.to_json_dict().get("id")
    return named and f"{named['authority']}:{named['code']}"


def describe_datum(geodetic):
    group = attempt(lambda: TransformerGroup(geodetic, WGS84, always_xy=True))
    operations = [
        {
            "pipeline": each.definition,
            "accuracy": each.accuracy,
            "area": each.area_of_use.bounds,
            "offshore": "- offshore" in each.area_of_use.name,
        }
        for each in (group.transformers if group else [])
        if each.area_of_use and "Ballpark" not in each.description
    ]
    ellipsoid, meridian = geodetic.ellipsoid, geodetic.prime_meridian
    return {
        "name": geodetic.datum.name,
        "ellipsoid": [ellipsoid.semi_major_metre, ellipsoid.inverse_flattening],
        "meridian": float(np.degrees(meridian.longitude * meridian.unit_conversion_factor)),
        "operations": operations,
    }


def samples_of(crs, area, meridian):
    """Rows of x, y, longitude and latitude in WGS 84, and the same on the system's own datum."""
    west, south, east, north = area
    east += 360 * (east < west)
    lon, lat = (each.ravel() for each in np.meshgrid(SHARES, SHARES))
    lon, lat = (west + lon * (east - west) + 180) % 360 - 180, south + lat * (north - south)
    unit = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
    x, y = ((lon - meridian + 180) % 360 - 180) / unit, lat / unit
    if crs.is_projected:
        x, y = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(x, y)
    rows = np.column_stack([x, y, *Transformer.from_crs(crs, WGS84, always_xy=True).transform(x, y), lon, lat])
    return rows[np.isfinite(rows).all(axis=1)].tolist()


def describe(info, datums):
    crs = CRS.from_authority(info.auth_name, info.code)
    system = {"code": f"{info.auth_name}:{info.code}", "name": info.name, "deprecated": info.deprecated}
    if crs.is_compound:
        return {**system, "horizontal": code_of(crs.sub_crs_list[0])}
    geodetic = crs.geodetic_crs
    key = code_of(geodetic) or system["code"]
    if key not in datums:
        datums[key] = describe_datum(geodetic)
    area = info.area_of_use and info.area_of_use.bounds
    return {
        **system,
        "projected": crs.is_projected,
        "unit": crs.axis_info[0].unit_conversion_factor,
        "area": area,
        "datum": datums[key],
        "proj": attempt(crs.to_proj4),
        "dialects": {
            "Esri WKT": attempt(crs.to_wkt, "WKT1_ESRI"),
            "WKT 1": attempt(crs.to_wkt, "WKT1_GDAL"),
            "WKT 2": attempt(crs.to_wkt, "WKT2_2019"),
            "PROJJSON": attempt(crs.to_json),
        },
        "samples": (area and attempt(samples_of, crs, area, datums[key]["meridian"])) or [],
    }


def main(path):
    warnings.simplefilter("ignore")
    datums = {}
    with open(path, "w") as output:
        print(json.dumps({"version": database.get_database_metadata("EPSG.VERSION")}), file=output)
        for authority in ["EPSG", "ESRI"]:
            for info in database.query_crs_info(authority, KINDS, allow_deprecated=True):
                print(json.dumps(describe(info, datums)), file=output)


if __name__ == "__main__":
    main(sys.argv[1])
