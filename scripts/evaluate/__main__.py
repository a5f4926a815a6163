from scripts.runner import main

main("evaluate")
