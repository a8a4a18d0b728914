"""A planner's tables of cases, rooms, equipment and hours, as a problem."""
