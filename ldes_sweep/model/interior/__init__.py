"""An interior-point method that factorises along the time axis. See docs/method.md."""
