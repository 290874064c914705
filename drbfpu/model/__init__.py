"""What the user states, and its one resolution. No numerics."""
