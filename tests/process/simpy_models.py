"""The models of simpy_spec.lua, in SimPy. Usage: simpy_models.py NAME VARIATES"""
import sys

import simpy

env = simpy.Environment()
variates = iter(open(sys.argv[2]))


def draw(mean):
    return float(next(variates)) * mean


def say(*words):
    print("%.17g" % env.now, *words)


def bank():
    tellers = simpy.Resource(env, 2)

    def customer(i):
        with tellers.request() as request:
            yield request | env.timeout(draw(5))
            if not request.triggered:
                return say(i, "left")
            yield env.timeout(draw(4))
        say(i, "served")

    for i in range(1, 501):
        yield env.timeout(draw(2))
        env.process(customer(i))


def shop():
    mechanics = simpy.PreemptiveResource(env, 2)

    def job(i, left):
        while left is not None:
            with mechanics.request(priority=i % 3) as request:
                yield request
                due = env.now + left
                try:
                    yield env.timeout(left)
                    left = None
                except simpy.Interrupt:
                    left = due - env.now
                    say(i, "preempted")
        say(i, "done")

    for i in range(1, 501):
        yield env.timeout(draw(2))
        env.process(job(i, draw(3)))


def depot():
    orders, tank = simpy.Store(env, 3), simpy.Container(env, 100, 50)

    def pump(name):
        while True:
            i, litres = yield orders.get()
            yield tank.get(litres)
            yield env.timeout(litres / 4)
            say(i, name)

    def tanker():
        for _ in range(120):
            yield env.timeout(draw(9))
            yield tank.put(45)
            say("delivery")

    env.process(pump("a"))
    env.process(pump("b"))
    env.process(tanker())
    for i in range(1, 501):
        gap, litres = draw(2), min(draw(10), 50)
        yield env.timeout(gap)
        yield orders.put((i, litres))


env.process(globals()[sys.argv[1]]())
env.run()
