"""`python -m railspec`"""

from railspec.cli.main import main

main()
