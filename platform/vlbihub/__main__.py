from vlbihub.cli import main

raise SystemExit(main())
