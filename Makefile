BIN := node_modules/.bin
INSTALLED := node_modules/.package-lock.json
IMAGE := sluice:0.1.0

.PHONY: build run test test-unit test-live test-clients chaos fuzz bench lint format generate image kind-up

build: $(INSTALLED)
	@npm run --silent build

run: build
	@exec node dist/cli/main.js demo

# The build is the type check, and the linter holds the import rules.
test: lint build
	@test/support/install-servers.sh
	$(BIN)/vitest run --project unit --project integration --project recordings --project cluster --project fuzz
	$(BIN)/vitest run --project chaos

test-unit: $(INSTALLED)
	$(BIN)/vitest run --project unit

test-live: build
	$(BIN)/vitest run --project live

test-clients: build
	npm ci --prefix test/clients/programs --ignore-scripts
	$(BIN)/vitest run --project clients

chaos: build
	@test/support/install-servers.sh
	CHAOS_SEED=$${CHAOS_SEED:-$$(date +%s)} CHAOS_SECONDS=$${CHAOS_SECONDS:-180} $(BIN)/vitest run --project chaos

fuzz: $(INSTALLED)
	FUZZ_SEED=$${FUZZ_SEED:-$$(date +%s)} FUZZ_SCALE=$${FUZZ_SCALE:-20} $(BIN)/vitest run --project fuzz

bench: build
	$(BIN)/vitest run --project bench --no-file-parallelism

image:
	docker build --tag $(IMAGE) .

kind-up: image
	kind get clusters | grep -qx sluice || kind create cluster --name sluice
	kind load docker-image $(IMAGE) --name sluice
	kubectl config use-context kind-sluice
	helm upgrade --install gateway ./helm --kube-context kind-sluice --namespace sluice --create-namespace --wait \
	  --set simulator.enabled=true

lint: $(INSTALLED)
	$(BIN)/biome ci --error-on-warnings

format: $(INSTALLED)
	$(BIN)/biome check --write

generate: build
	node dist/crds/generate/main.js
	node dist/proxy/openapi/generate.js

$(INSTALLED): package.json package-lock.json
	@node -e 'const [major, minor] = process.versions.node.split(".").map(Number); process.exit(major * 100 + minor < 2019 ? 1 : 0)' \
	  || { echo 'Sluice needs Node.js 20.19 or later: https://nodejs.org' >&2; exit 1; }
	npm ci --ignore-scripts --include=dev
