KEYWORDS = [{"cdf": "normal(1, 2)"}]
arrangements = None
