"""The search for samples on a regular grid."""
