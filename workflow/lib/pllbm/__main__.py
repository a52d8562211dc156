from pllbm.cli import main

main()
