"""Questions over the Parquet tables, answered by DuckDB. Nothing here needs a pipeline."""
