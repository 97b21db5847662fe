"""Bytes: JSON, Parquet blobs, folders and zips. Reads are bounded and writes are atomic."""
