"""`python -m streamrank`."""

from streamrank._cli import main

if __name__ == "__main__":
    main()
