"""Signal times: delays, cut-offs and firing order."""
