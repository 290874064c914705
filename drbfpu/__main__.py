"""`python -m drbfpu`."""

from drbfpu.cli import main

raise SystemExit(main())
