import sys

from bloodmodel.cli import main

sys.exit(main())
