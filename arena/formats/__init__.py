"""Files that users keep: instances, match records and imported trips."""
