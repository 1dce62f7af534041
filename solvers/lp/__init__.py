"""Linear programs: their forms, HiGHS, the interior-point method and exact arithmetic."""
