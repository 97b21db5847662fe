"""An estimate on a Dask cluster, from a Parquet dataset that no one process loads."""

from geoschema.estimation.cluster.run import estimate_on_cluster

__all__ = ["estimate_on_cluster"]
