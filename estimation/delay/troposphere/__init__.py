"""The a priori tropospheric delay: zenith delays, mapping functions and the weather behind them."""
