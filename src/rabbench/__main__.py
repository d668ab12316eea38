from rabbench.cli.main import main

main()
