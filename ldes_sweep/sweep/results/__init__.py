"""The result folder: parts as they arrive, and the tables gathered from them."""
