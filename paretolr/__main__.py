from paretolr.cli import main

raise SystemExit(main())
