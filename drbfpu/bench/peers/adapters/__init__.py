"""One file for each competitor. The contract is in `drbfpu.bench.peers.competitors`."""
