"""Problems, their discrete systems and their solutions."""
