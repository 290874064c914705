"""The potential and the field in a coaxial cable whose core is off centre."""

import drbfpu

domain = drbfpu.Disk((0, 0), 1) - drbfpu.Disk((0.3, 0), 0.3, name="core")
nodes = drbfpu.generate_nodes(domain, count=3000)
boundary = [drbfpu.Dirichlet(1, part="core"), drbfpu.Dirichlet(0)]
solution = drbfpu.Problem(nodes, source=0, boundary=boundary).solve()

print("potential:", solution([[0.8, 0]])[0])
print("field:", solution([[0.8, 0]], "-dx(u)")[0])
solution.save("cable.png")
