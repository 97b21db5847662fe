"""Experimental variograms of any measure as lags of semivariances, to fit or to judge a model."""
