"""The fast exact method: Benders decomposition of the reduced model. See docs/method.md."""
