from flexdesk.main import main

main()
