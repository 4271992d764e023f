from replay.command import run
from replay.speed.program import main

if __name__ == "__main__":
    run(main)
