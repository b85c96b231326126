"""Questions about other designs: sweep, limit, improve, reinforce and diff."""
