"""The extract of GeoNames' postcodes that comes with mmt. README.md gives its source and credit."""
