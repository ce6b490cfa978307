"""Prices from Yahoo Finance: tickers, one request, the disk cache, and a whole download."""
