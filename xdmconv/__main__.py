import sys

from xdmconv.cli import main

sys.exit(main())
