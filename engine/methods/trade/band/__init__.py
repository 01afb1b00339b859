"""A band of inaction: threshold autoregression of one gap."""
