"""Import of PyPSA networks. Only `importer` imports PyPSA itself."""
