"""Map files in and out, on geopandas, which is slow to load and so is imported only inside functions.

map_files  GeoJSON, GeoPackages and zipped shapefiles as GeoDataFrames
systems    coordinate systems, and a flat plane on which to measure
touching   which areas adjoin
frames     GeoDataFrames given in Python
layers     tables of markets or pairs as points, lines and areas
"""
