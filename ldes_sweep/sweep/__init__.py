"""Running studies: input files, planning, Ray, results, report and command line."""
