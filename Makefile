# Each target first installs the tools that it lacks, or says what to install.

export DOTNET_NOLOGO := 1
export DOTNET_CLI_TELEMETRY_OPTOUT := 1

# No build server outlives make.
export MSBUILDDISABLENODEREUSE := 1
DOTNET_FLAGS := -c Release --disable-build-servers -v quiet -nologo

.PHONY: build demo test soak lint bench clean
.NOTPARALLEL:

build:
	@scripts/require dotnet npm cc
	@scripts/publish $(DOTNET_FLAGS)

demo: build
	@scripts/demo

lint:
	@scripts/require dotnet npm
	dotnet build Emu.sln $(DOTNET_FLAGS)
	dotnet format Emu.sln --verify-no-changes --no-restore

test: lint build
	@scripts/require clang g++ iverilog verilator fst2vcd redis-server chromium ss
	@scripts/require nextpnr-ice40 icepack icebox-chipdb openFPGALoader
	@scripts/test

soak: build
	@scripts/require redis-server ip
	dotnet build Emu.sln $(DOTNET_FLAGS)
	@scripts/soak

bench: build
	@scripts/require g++ verilator
	@scripts/bench

clean:
	rm -rf artifacts bin
