"""Risk measures, diversification indices, rolling windows, intervals and drivers."""
