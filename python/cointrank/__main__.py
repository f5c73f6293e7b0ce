"""`python -m cointrank` is the `cointrank` command."""

import sys

from cointrank._cli import main

sys.exit(main())
