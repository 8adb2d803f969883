from paretolr.cli import run

run()
