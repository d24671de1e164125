# ParaView over MPI. Both need Debian's python3-paraview, openmpi-bin and xvfb; see docs/clusters.md.

ON_ONE_MACHINE := xvfb-run -a -s '-screen 0 1280x720x24 -nolisten tcp -noreset' env OMPI_MCA_btl=self,vader \
	OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

.PHONY: check-cluster bench-cluster

# Also needs mpich, for its launcher. The ranks talk by TCP on the loopback interface, as they would between machines.
check-cluster: launcher
	$(ON_ONE_MACHINE) OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=lo ctests/cluster/run.sh $(LAUNCHER)

bench-cluster: launcher
	$(ON_ONE_MACHINE) python3 -B benches/cluster.py --rounds $(ROUNDS) $(if $(MESA),--mesa $(MESA)) $(LAUNCHER)
