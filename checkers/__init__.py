"""Questions about one model: is it safe, justified, conforming, useful to a planner?"""
