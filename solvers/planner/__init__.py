"""Every choice of method, gap and size, with the reason for each threshold beside it.

`routes` decides for a finite game before anything is built, `finishing` once the descent has shown
which inputs matter, and `refining` for the cells of continuous time.
"""
