moonwarp-profile 1
# model post, seed 1, until time 20
lps 5
events 166
from to count
1 1 16
1 2 7
1 3 3
1 4 6
1 5 4
2 1 3
2 2 14
2 3 7
2 4 3
2 5 3
3 1 8
3 2 2
3 3 14
3 4 7
4 1 7
4 2 3
4 3 5
4 4 17
4 5 6
5 1 5
5 2 2
5 3 5
5 4 4
5 5 15
