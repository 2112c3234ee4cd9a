from bseries_cli.commands.main import run

if __name__ == "__main__":
    run()
