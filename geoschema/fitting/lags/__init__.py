"""The lags as the data of a fit."""
