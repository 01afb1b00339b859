"""Each market's return to the average of its region, and the mean over markets (Bernhofen et al. 2025)."""
