import sys

from elicitree.cli import main

sys.exit(main())
