openapi: 3.1.0
info:
  title: premap
  description: Submit a problem and its demand, get the mapping of least expected cost with a proof, and look it up. A *request* is something that may be asked for; a *resource* is paid for once per scenario if any request uses it; a *mapping* fixes in advance the resources of every request.
  license:
    name: MIT
    identifier: MIT
  version: 0.2.0
servers:
- url: .
  description: Where this document is served, under any path prefix.
paths:
  /healthz:
    get:
      tags:
      - operations
      summary: Liveness
      description: |-
        The server has loaded the published mappings and answers lookups, whatever the state of the
        database.
      operationId: liveness
      responses:
        '200':
          description: Alive.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '403':
          $ref: '#/components/responses/Error403'
  /jobs:
    get:
      tags:
      - jobs
      summary: List jobs, newest first
      operationId: list_jobs
      parameters:
      - name: status
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Status'
      - name: name
        in: query
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: The most jobs on a page.
        required: false
        schema:
          type: integer
          default: 100
          maximum: 1000
          minimum: 1
      - name: after
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
          pattern: ^[0-9]{1,18}$
      responses:
        '200':
          description: One page.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '422':
          $ref: '#/components/responses/Error422'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
    post:
      tags:
      - jobs
      summary: Submit a job
      description: |-
        The job is durable once this answers. The body may be compressed with `Content-Encoding: gzip`
        or `zstd`.
      operationId: submit_job
      parameters:
      - name: wait
        in: query
        description: Hold the answer until the job has ended, for at most this many seconds.
        required: false
        schema:
          type: number
          format: double
          minimum: 0
      - name: dry_run
        in: query
        description: Validate only, and store nothing.
        required: false
        schema:
          type: boolean
      - name: Idempotency-Key
        in: header
        description: Sent again with the same job, returns the first one instead of making another.
        required: false
        schema:
          type: string
          pattern: ^[ -~]{1,255}$
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/JobRequest'
            example:
              problem:
                type: set_cover
                sets:
                - id: lipid
                  cost: 9
                  elements:
                  - ldl
                  - hdl
                - id: ldl-alone
                  cost: 6
                  elements:
                  - ldl
                - id: hdl-alone
                  cost: 6
                  elements:
                  - hdl
              distribution:
                type: independent
                probabilities:
                  ldl: 0.9
                  hdl: 0.8
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/JobFiles'
        required: true
      responses:
        '200':
          description: The job has ended within `wait`, or this was a dry run.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Submitted'
        '202':
          description: Stored.
          headers:
            Location:
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          links:
            cancel_job:
              operationId: cancel_job
              parameters:
                id: $response.body#/id
            delete_job:
              operationId: delete_job
              parameters:
                id: $response.body#/id
            evaluate:
              operationId: evaluate
              parameters:
                id: $response.body#/id
            explain:
              operationId: explain
              parameters:
                id: $response.body#/id
            follow_job:
              operationId: follow_job
              parameters:
                id: $response.body#/id
            get_answer:
              operationId: get_answer
              parameters:
                id: $response.body#/id
            get_certificate:
              operationId: get_certificate
              parameters:
                id: $response.body#/id
            get_input:
              operationId: get_input
              parameters:
                id: $response.body#/id
            get_job:
              operationId: get_job
              parameters:
                id: $response.body#/id
            get_loads:
              operationId: get_loads
              parameters:
                id: $response.body#/id
            get_mapping:
              operationId: get_mapping
              parameters:
                id: $response.body#/id
            publish:
              operationId: publish
              requestBody:
                job: $response.body#/id
            stop_job:
              operationId: stop_job
              parameters:
                id: $response.body#/id
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '408':
          $ref: '#/components/responses/Error408'
        '413':
          $ref: '#/components/responses/Error413'
        '415':
          $ref: '#/components/responses/Error415'
        '422':
          $ref: '#/components/responses/Error422'
        '429':
          $ref: '#/components/responses/Error429'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}:
    get:
      tags:
      - jobs
      summary: Get a job
      operationId: get_job
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: wait
        in: query
        description: Hold the answer until the job has ended, for at most this many seconds.
        required: false
        schema:
          type: number
          format: double
          minimum: 0
      responses:
        '200':
          description: The job.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '422':
          $ref: '#/components/responses/Error422'
        '429':
          $ref: '#/components/responses/Error429'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
    delete:
      tags:
      - jobs
      summary: Delete a job that has ended and is not published
      operationId: delete_job
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '204':
          description: Deleted.
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/answer:
    get:
      tags:
      - results
      summary: Get a job's whole answer
      description: As `premap solve` prints it, and `premap verify` reads it.
      operationId: get_answer
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Answer'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/cancel:
    post:
      tags:
      - jobs
      summary: Cancel a job, discarding its work
      operationId: cancel_job
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: The cancelled job.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/certificate:
    get:
      tags:
      - results
      summary: Get a job's certificate
      operationId: get_certificate
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: The certificate.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Certificate'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/distribution:
    get:
      tags:
      - results
      summary: Get the distribution learned from a log or a sampler
      description: The result's costs and bounds, and the certificate, refer to it.
      operationId: get_distribution
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: Scenarios.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DistributionBody'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          description: '`unknown_job`; or `not_learned`, for a job whose distribution was given.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Error'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/evaluate:
    post:
      tags:
      - results
      summary: Cost a mapping
      description: |-
        The job's mapping under new demand, or your own mapping beside the job's: its cost, its loads
        and the constraints that it breaks.
      operationId: evaluate
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      requestBody:
        content:
          application/json:
            schema:
              oneOf:
              - $ref: '#/components/schemas/EvaluationRequest'
              - type: 'null'
      responses:
        '200':
          description: The cost and its spread.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Evaluation'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '408':
          $ref: '#/components/responses/Error408'
        '409':
          $ref: '#/components/responses/Error409'
        '413':
          $ref: '#/components/responses/Error413'
        '415':
          $ref: '#/components/responses/Error415'
        '422':
          $ref: '#/components/responses/Error422'
        '429':
          $ref: '#/components/responses/Error429'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/events:
    get:
      tags:
      - jobs
      summary: Follow a job
      description: |-
        Each `progress` event holds a `Progress`, from the start of the latest attempt. The last event,
        `ended`, holds the `Job`. If the stream closes without it, connect again.
      operationId: follow_job
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: Server-sent events.
          content:
            text/event-stream: {}
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '429':
          $ref: '#/components/responses/Error429'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/explain/{u}:
    get:
      tags:
      - results
      summary: Explain one request's resources
      description: |-
        Whom it shares them with, what each copy saves, and for each alternative what it would add to
        the expected cost and which constraints it would break.
      operationId: explain
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: u
        in: path
        description: The request's id, percent-encoded. It may hold `/`.
        required: true
        schema:
          type: string
      responses:
        '200':
          description: The reasons.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Explanation'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/input:
    get:
      tags:
      - results
      summary: Get a job as it was submitted
      description: For uploaded files, this is the job that they were converted to.
      operationId: get_input
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: The job.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobRequest'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/loads:
    get:
      tags:
      - results
      summary: Get a job's loads, with their limits
      operationId: get_loads
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: format
        in: query
        description: In place of `Accept`. The answer then names a file to save it as.
        required: false
        schema:
          type: string
          description: A kind of file.
          enum:
          - json
          - csv
          - xlsx
          - geojson
      responses:
        '200':
          description: JSON, or CSV if `format` or `Accept` asks for it.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Loads'
            text/csv:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '406':
          $ref: '#/components/responses/Error406'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/mapping:
    get:
      tags:
      - results
      summary: Get a job's whole mapping
      description: |-
        CSV has a row for each request and resource. A workbook has the summary, the loads and the moves
        too. GeoJSON needs a facility location problem with coordinates.
      operationId: get_mapping
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: format
        in: query
        description: In place of `Accept`. The answer then names a file to save it as.
        required: false
        schema:
          type: string
          description: A kind of file.
          enum:
          - json
          - csv
          - xlsx
          - geojson
      responses:
        '200':
          description: In the format that `format` or `Accept` asks for; otherwise JSON.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WholeMapping'
            text/csv:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
            application/geo+json:
              schema:
                type: object
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '406':
          $ref: '#/components/responses/Error406'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/moves:
    get:
      tags:
      - results
      summary: Get the requests that a job moves
      description: |-
        From its `current`, or else from the job that it started from. CSV has a row for each resource
        that is given up, beside one that is gained.
      operationId: get_moves
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: format
        in: query
        description: In place of `Accept`. The answer then names a file to save it as.
        required: false
        schema:
          type: string
          description: A kind of file.
          enum:
          - json
          - csv
          - xlsx
          - geojson
      responses:
        '200':
          description: JSON, or CSV if `format` or `Accept` asks for it.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Moves'
            text/csv:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          description: '`unknown_job`; or `no_current`, for a job with nothing to move from.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Error'
        '406':
          $ref: '#/components/responses/Error406'
        '409':
          $ref: '#/components/responses/Error409'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /jobs/{id}/stop:
    post:
      tags:
      - jobs
      summary: Stop a job, keeping its best mapping
      description: |-
        The job succeeds and is published as usual. A queued job goes first in the queue and ends at its
        first mapping.
      operationId: stop_job
      parameters:
      - name: id
        in: path
        description: The job's id.
        required: true
        schema:
          type: string
          format: uuid
      responses:
        '200':
          description: The job has ended.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '202':
          description: The job will end shortly.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /mapping:
    post:
      tags:
      - lookups
      summary: Look up a scenario
      description: |-
        The resources and the cost of requests that arrived together, all from one version of the
        mapping. With copies, the resources are the cheapest set that holds all the requests.
      operationId: look_up_scenario
      parameters:
      - name: name
        in: query
        description: The published name to read.
        required: false
        schema:
          type: string
          default: default
      - name: job
        in: query
        description: Read this job's mapping instead, published or not. Not together with `name`.
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Arrivals'
        required: true
      responses:
        '200':
          description: What serves them, and its cost.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ScenarioLookup'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '408':
          $ref: '#/components/responses/Error408'
        '409':
          $ref: '#/components/responses/Error409'
        '413':
          $ref: '#/components/responses/Error413'
        '415':
          $ref: '#/components/responses/Error415'
        '422':
          $ref: '#/components/responses/Error422'
        '429':
          $ref: '#/components/responses/Error429'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /mapping/{u}:
    get:
      tags:
      - lookups
      summary: Look up one request
      description: Answered from memory. The `ETag` changes only when another job is published.
      operationId: look_up
      parameters:
      - name: u
        in: path
        description: The request's id, percent-encoded. It may hold `/`.
        required: true
        schema:
          type: string
      - name: name
        in: query
        description: The published name to read.
        required: false
        schema:
          type: string
          default: default
      - name: job
        in: query
        description: Read this job's mapping instead, published or not. Not together with `name`.
        required: false
        schema:
          type: string
      - name: If-None-Match
        in: header
        description: An earlier `ETag`.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Its resources.
          headers:
            ETag:
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Lookup'
        '304':
          description: The same job is still published.
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '409':
          $ref: '#/components/responses/Error409'
        '422':
          $ref: '#/components/responses/Error422'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /mappings:
    get:
      tags:
      - publishing
      summary: List what is published
      operationId: list_publications
      responses:
        '200':
          description: Every published name.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PublicationList'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /mappings/{name}:
    put:
      tags:
      - publishing
      summary: Publish a job under a name, or roll back to one
      description: No job submitted before this call will take the name from it.
      operationId: publish
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PublishRequest'
        required: true
      responses:
        '200':
          description: This server's lookups now see it.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Publication'
          links:
            withdraw:
              operationId: withdraw
              parameters:
                name: $response.body#/name
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '408':
          $ref: '#/components/responses/Error408'
        '409':
          $ref: '#/components/responses/Error409'
        '413':
          $ref: '#/components/responses/Error413'
        '415':
          $ref: '#/components/responses/Error415'
        '422':
          $ref: '#/components/responses/Error422'
        '429':
          $ref: '#/components/responses/Error429'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
    delete:
      tags:
      - publishing
      summary: Withdraw a name
      description: Its job stays. No job submitted before this call will publish under the name.
      operationId: withdraw
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        '204':
          description: Withdrawn.
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '404':
          $ref: '#/components/responses/Error404'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /metrics:
    get:
      tags:
      - operations
      summary: Prometheus metrics
      operationId: scrape
      responses:
        '200':
          description: In the OpenMetrics text format.
          content:
            application/openmetrics-text:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /openapi.yaml:
    get:
      tags:
      - operations
      summary: This document
      operationId: get_spec
      responses:
        '200':
          description: OpenAPI 3.1.
          content:
            application/yaml: {}
        '403':
          $ref: '#/components/responses/Error403'
  /preview:
    post:
      tags:
      - jobs
      summary: Preview how files are read
      description: |-
        Takes the form of `POST /jobs`, and stores nothing. A file that would be refused is shown too, so
        that its columns can be given their roles.
      operationId: preview_files
      requestBody:
        content:
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/JobFiles'
        required: true
      responses:
        '200':
          description: The reading.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Preview'
        '400':
          $ref: '#/components/responses/Error400'
        '401':
          $ref: '#/components/responses/Error401'
        '403':
          $ref: '#/components/responses/Error403'
        '408':
          $ref: '#/components/responses/Error408'
        '413':
          $ref: '#/components/responses/Error413'
        '415':
          $ref: '#/components/responses/Error415'
        '422':
          $ref: '#/components/responses/Error422'
        '429':
          $ref: '#/components/responses/Error429'
        '503':
          $ref: '#/components/responses/Error503'
      security:
      - key: []
  /readyz:
    get:
      tags:
      - operations
      summary: Readiness
      description: |-
        The database answers too, so jobs can be submitted, and no published mapping has failed to
        load.
      operationId: readiness
      responses:
        '200':
          description: Ready.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '403':
          $ref: '#/components/responses/Error403'
        '503':
          $ref: '#/components/responses/Error503'
components:
  schemas:
    Alternative:
      type: object
      required:
      - resources
      - added_cost
      - violations
      properties:
        resources:
          type: array
          items:
            type: string
        added_cost:
          type: number
          format: double
          description: The change in expected cost if this request alone moved there.
        violations:
          type: array
          items:
            $ref: '#/components/schemas/Violation'
          description: The constraints that the move would break, such as a capacity that is full.
    Answer:
      type: object
      required:
      - result
      - mapping
      - certificate
      properties:
        result:
          $ref: '#/components/schemas/ResultBody'
        mapping:
          type: object
          description: The resources of every request.
          additionalProperties:
            type: array
            items:
              type: string
          propertyNames:
            type: string
        loads:
          type: object
          description: 'For a job with capacities: `{capacity: {resource: load}}`.'
          additionalProperties:
            type: object
            additionalProperties:
              type: number
              format: double
            propertyNames:
              type: string
          propertyNames:
            type: string
        certificate:
          $ref: '#/components/schemas/Certificate'
        distribution:
          $ref: '#/components/schemas/DistributionBody'
          description: 'For a log or a sampler: the distribution that was solved.'
    AnyId:
      oneOf:
      - type: string
      - type: integer
        format: int64
      description: A string, or an integer that stands for its decimal string.
    Arrivals:
      type: object
      description: The requests that arrived together.
      required:
      - requests
      properties:
        requests:
          type: array
          items:
            $ref: '#/components/schemas/AnyId'
      additionalProperties: false
    CapacityBody:
      type: object
      description: One dimension of room.
      required:
      - name
      properties:
        name:
          type: string
          description: Unique. Results and errors use it.
        sizes:
          type:
          - object
          - 'null'
          description: What each request takes up.
          additionalProperties:
            type: number
            format: double
            minimum: 0
          propertyNames:
            type: string
        default_size:
          type:
          - number
          - 'null'
          format: double
          description: The size of a request that `sizes` leaves out.
          default: 1
          minimum: 0
        per:
          type:
          - string
          - 'null'
          description: '`request`: a load is the sum of the sizes, every copy in full. `arrival`: each size is multiplied by the request''s probability, and copies share it.'
          default: request
          enum:
          - request
          - arrival
          - null
        max:
          oneOf:
          - type: number
            format: double
            minimum: 0
          - type: object
            additionalProperties:
              type: number
              format: double
              minimum: 0
            propertyNames:
              type: string
          - type: 'null'
          description: 'The greatest load: one number for all resources, or one for each that has a limit.'
        min:
          oneOf:
          - type: number
            format: double
            minimum: 0
          - type: object
            additionalProperties:
              type: number
              format: double
              minimum: 0
            propertyNames:
              type: string
          - type: 'null'
          description: The least load, given like `max`. It holds whether or not the resource is open.
        imbalance:
          type:
          - number
          - 'null'
          format: double
          description: 'In place of `max`: `1 + imbalance` times an even share of the total size.'
          minimum: 0
      additionalProperties: false
    Certificate:
      oneOf:
      - $ref: '#/components/schemas/CoverCertificate'
        description: 'For the covering problems: a price for each request, and a toll on each limit that binds.'
      - $ref: '#/components/schemas/NetworkCertificate'
        description: 'For multicut and Steiner tree: what each request offers each edge, zeros left out.'
      description: Numbers from which anyone can recompute `certified_bound`.
    ColumnReading:
      type: object
      required:
      - header
      - role
      properties:
        header:
          type: string
          description: '`#3` for a third column that has none.'
        role:
          type:
          - string
          - 'null'
          description: Null if the column is not used.
    ComponentBody:
      type: object
      properties:
        weight:
          type: number
          format: double
          default: 1
          minimum: 0
        probabilities:
          type: object
          additionalProperties:
            type: number
            format: double
            maximum: 1
            minimum: 0
          propertyNames:
            type: string
        default:
          type: number
          format: double
          default: 0
          maximum: 1
          minimum: 0
      additionalProperties: false
    ConstraintsBody:
      type: object
      description: What the mapping of a cover must obey. Multicut and Steiner tree take none.
      properties:
        capacities:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/CapacityBody'
        max_open:
          type:
          - integer
          - 'null'
          format: int64
          description: At most this many resources serve anything.
          minimum: 1
        pinned:
          type:
          - object
          - 'null'
          description: The resources that a request must have.
          additionalProperties:
            type: array
            items:
              type: string
          propertyNames:
            type: string
        forbidden:
          type:
          - object
          - 'null'
          description: The resources that a request must not have.
          additionalProperties:
            type: array
            items:
              type: string
          propertyNames:
            type: string
        max_moves:
          type:
          - integer
          - 'null'
          format: int64
          description: At most this many requests of `current` map to a different set of resources.
          minimum: 0
      additionalProperties: false
    CoverCertificate:
      type: object
      required:
      - prices
      properties:
        prices:
          type: object
          additionalProperties:
            type: number
            format: double
          propertyNames:
            type: string
        tolls:
          $ref: '#/components/schemas/TollsBody'
        stronger:
          $ref: '#/components/schemas/GroupsBody'
          description: Proves `stronger_bound`, with a price for each clique or odd cycle.
      additionalProperties: false
    DistributionBody:
      oneOf:
      - type: object
        description: One of the scenarios happens. Give probabilities that sum to 1, or weights.
        required:
        - scenarios
        - type
        properties:
          scenarios:
            type: array
            items:
              $ref: '#/components/schemas/ScenarioBody'
          type:
            type: string
            enum:
            - scenarios
        additionalProperties: false
      - type: object
        description: Each request arrives independently; those not listed with probability `default`.
        required:
        - type
        properties:
          probabilities:
            type: object
            additionalProperties:
              type: number
              format: double
              maximum: 1
              minimum: 0
            propertyNames:
              type: string
          default:
            type: number
            format: double
            default: 0
            maximum: 1
            minimum: 0
          type:
            type: string
            enum:
            - independent
        additionalProperties: false
      - type: object
        description: A component is picked by weight, and then its requests arrive independently.
        required:
        - components
        - type
        properties:
          components:
            type: array
            items:
              $ref: '#/components/schemas/ComponentBody'
          type:
            type: string
            enum:
            - mixture
        additionalProperties: false
      - type: object
        description: A log drawn from an unknown distribution.
        required:
        - samples
        - type
        properties:
          samples:
            type: array
            items:
              type: array
              items:
                type: string
          holdout:
            type:
            - number
            - 'null'
            format: double
            description: The share of the log that is kept back for the estimate.
            default: 0.2
            minimum: 0
            exclusiveMaximum: 1
          chronological:
            type:
            - boolean
            - 'null'
            description: The log is oldest first, and the mapping is for what comes next.
            default: false
          type:
            type: string
            enum:
            - samples
        additionalProperties: false
      - type: object
        description: 'A sampler that answers `POST {"count", "seed"}` with `{"samples": [[request]]}`.'
        required:
        - url
        - type
        properties:
          url:
            type: string
            maxLength: 2048
            minLength: 1
          max_samples:
            type:
            - integer
            - 'null'
            format: int64
            default: 100000
            minimum: 1
          tolerance:
            type:
            - number
            - 'null'
            format: double
            description: The estimated relative optimality gap at which to stop drawing.
            default: 0.01
            minimum: 0
            exclusiveMaximum: 1
          type:
            type: string
            enum:
            - oracle
        additionalProperties: false
    EdgeBody:
      type: object
      description: An edge or a pair. Pairs, and the edges of a vertex cover, have no cost.
      required:
      - from
      - to
      properties:
        id:
          type: string
          description: By default `<from>-<to>`.
        from:
          type: string
        to:
          type: string
        cost:
          type: number
          format: double
          default: 1
          minimum: 0
        fixed_cost:
          type: number
          format: double
          description: Paid in every scenario if the edge serves anything. Only in an edge cover.
          default: 0
          minimum: 0
      additionalProperties: false
    Error:
      type: object
      description: RFC 9457 problem details.
      required:
      - title
      - status
      - code
      - detail
      properties:
        title:
          type: string
        status:
          type: integer
          format: int32
          minimum: 0
        code:
          $ref: '#/components/schemas/ErrorCode'
        detail:
          type: string
          description: The cause, and the mend.
        errors:
          type: array
          items:
            $ref: '#/components/schemas/Fault'
          description: 'For invalid input: the faults found, up to 100.'
    ErrorCode:
      type: string
      description: Says which refusal it is. Codes are stable; more may be added.
      enum:
      - unreadable
      - unauthorized
      - forbidden
      - foreign_host
      - cross_origin
      - unknown_route
      - unknown_job
      - unknown_name
      - unknown_request
      - not_learned
      - no_current
      - method_not_allowed
      - format_unavailable
      - client_timeout
      - no_result
      - job_not_ended
      - job_ended
      - job_published
      - too_large
      - unsupported_encoding
      - invalid
      - idempotency_key_reused
      - queue_full
      - too_many_waiters
      - too_many_uploads
      - internal
      - database_unavailable
      - mapping_not_loaded
      - busy
      - out_of_time
    EstimateBody:
      type: object
      description: 'For `samples` and `oracle`: the mapping''s cost on samples that the solver never saw.'
      required:
      - mean
      - low
      - high
      - confidence
      - samples
      - baseline_mean
      properties:
        mean:
          type: number
          format: double
        low:
          type: number
          format: double
        high:
          type: number
          format: double
        confidence:
          type: number
          format: double
          description: The confidence level of the interval from `low` to `high`.
        samples:
          type: integer
          minimum: 0
        baseline_mean:
          type:
          - number
          - 'null'
          format: double
          description: The baseline's cost on the same samples.
        current_mean:
          type:
          - number
          - 'null'
          format: double
          description: The cost of the job's `current` on the same samples.
        optimality_gap:
          type:
          - number
          - 'null'
          format: double
          description: 'For `oracle`: an upper confidence limit on the relative distance from the best mapping.'
        splits:
          oneOf:
          - $ref: '#/components/schemas/SplitsBody'
            description: For a placement, in the same samples.
          - type: 'null'
    Evaluation:
      type: object
      description: What a mapping costs under a distribution.
      required:
      - expected_cost
      - baseline_cost
      - connection_cost
      - fixed_cost
      - violations
      - quantiles
      - quantiles_exact
      - histogram
      - resources
      - warnings
      properties:
        expected_cost:
          type: number
          format: double
          description: Exact, for the mapping that was sent, or else for the job's.
        baseline_cost:
          type:
          - number
          - 'null'
          format: double
          description: |-
            The cost of giving each request the cheapest option that has room for it; null if that
            breaks a constraint.
        current_cost:
          type:
          - number
          - 'null'
          format: double
          description: The cost of the job's `current`, if that maps every request.
        moved:
          type:
          - integer
          - 'null'
          description: How many requests of the job's `current` have other resources.
          minimum: 0
        premap_cost:
          type:
          - number
          - 'null'
          format: double
          description: The cost of the job's mapping; present only beside a mapping of your own.
        connection_cost:
          type: number
          format: double
          description: The part of `expected_cost` that is paid for distances.
        fixed_cost:
          type: number
          format: double
          description: The part of `expected_cost` that every scenario pays for the open resources.
        violations:
          type: array
          items:
            $ref: '#/components/schemas/Violation'
          description: Up to 100 of the constraints that the mapping breaks under this demand.
        loads:
          type:
          - object
          - 'null'
          description: 'For a job with capacities: `{capacity: {resource: load}}` under this demand.'
          additionalProperties:
            type: object
            additionalProperties:
              type: number
              format: double
            propertyNames:
              type: string
          propertyNames:
            type: string
        quantiles:
          $ref: '#/components/schemas/Quantiles'
        quantiles_exact:
          type: boolean
          description: False where the quantiles and the histogram come from a simulation.
        histogram:
          type: array
          items:
            $ref: '#/components/schemas/HistogramBin'
        resources:
          type: array
          items:
            $ref: '#/components/schemas/ResourceCost'
          description: The resources in use, dearest first.
        splits:
          oneOf:
          - $ref: '#/components/schemas/SplitsBody'
            description: Only for a placement.
          - type: 'null'
        warnings:
          type: array
          items:
            type: string
          description: Says so if `baseline_cost` is approximate.
    EvaluationRequest:
      type: object
      description: What to cost. An id is a string; an integer is read as its decimal string.
      properties:
        distribution:
          oneOf:
          - $ref: '#/components/schemas/DistributionBody'
            description: The demand to cost under; by default the one that the job was solved for. Not `oracle`.
          - type: 'null'
        mapping:
          type:
          - object
          - 'null'
          description: Your own mapping, to cost in place of the job's. It may break constraints.
          additionalProperties:
            type: array
            items:
              type: string
          propertyNames:
            type: string
      additionalProperties: false
    ExplainedResource:
      type: object
      required:
      - id
      - cost
      - added_cost
      - shared_count
      - shared_with
      properties:
        id:
          type: string
        cost:
          type: number
          format: double
        added_cost:
          type: number
          format: double
          description: |-
            This resource's part of `marginal_cost`, with its distance, and its fixed cost if no other
            request has it.
        saves:
          type:
          - number
          - 'null'
          format: double
          description: 'For one of several copies: what the expected cost would rise by without this one.'
        shared_count:
          type: integer
          description: How many other requests are mapped to it.
          minimum: 0
        shared_with:
          type: array
          items:
            type: string
          description: Up to 20 of them, those likeliest to arrive together with this request first.
    Explanation:
      type: object
      description: Why a request is mapped where it is.
      required:
      - request
      - probability
      - marginal_cost
      - resources
      - alternatives
      properties:
        request:
          type: string
        probability:
          type: number
          format: double
          description: How likely the request is to arrive.
        marginal_cost:
          type: number
          format: double
          description: What the expected cost would fall by without the request.
        resources:
          type: array
          items:
            $ref: '#/components/schemas/ExplainedResource'
        alternatives:
          type: array
          items:
            $ref: '#/components/schemas/Alternative'
          description: Up to 10 other ways to serve the request, cheapest first.
    FailureCode:
      type: string
      enum:
      - solve_failed
      - infeasible
      - no_feasible_mapping
      - out_of_memory
      - timed_out
      - solver_crashed
      - worker_lost
    Fault:
      type: object
      description: One thing wrong with the input.
      required:
      - pointer
      - detail
      properties:
        pointer:
          type: string
          description: |-
            A JSON pointer to the value at fault. Empty for the whole input, and for a file, whose line
            `detail` names.
        detail:
          type: string
          description: The cause, and the mend where there is one.
    FilePart:
      type: string
      description: 'Which of a job''s files: the name of its flag, and of its part in an upload.'
      enum:
      - problem
      - demand
      - resources
      - requests
      - current
    FileReading:
      type: object
      description: How one file was read, as far as the reading went.
      required:
      - part
      - name
      - content
      - columns
      - rows
      - roles
      properties:
        part:
          $ref: '#/components/schemas/FilePart'
        name:
          type: string
        content:
          type:
          - string
          - 'null'
          description: What it was found to hold, such as "12 orders".
        columns:
          type: array
          items:
            $ref: '#/components/schemas/ColumnReading'
          description: Empty unless the file is a table.
        rows:
          type: array
          items:
            type: array
            items:
              type: string
          description: Its first rows, with long cells cut short.
        roles:
          type: array
          items:
            type: string
          description: The roles that a column of this file may be given.
    GroupBody:
      type: object
      required:
      - requests
      - price
      properties:
        requests:
          type: array
          items:
            type: string
        price:
          type: number
          format: double
      additionalProperties: false
    GroupsBody:
      type: object
      required:
      - prices
      - groups
      properties:
        prices:
          type: object
          additionalProperties:
            type: number
            format: double
          propertyNames:
            type: string
        groups:
          type: array
          items:
            $ref: '#/components/schemas/GroupBody'
      additionalProperties: false
    GuaranteeBody:
      type: object
      description: The a-priori ratio that holds for this run.
      required:
      - ratio
      - basis
      properties:
        ratio:
          type: number
          format: double
          description: The mapping costs at most this many times the best one.
        basis:
          type: string
          description: Where the ratio comes from, such as `H_n`.
        load:
          type:
          - number
          - 'null'
          format: double
          description: 'For multicut on a general graph: the decomposition''s largest relative load.'
    Health:
      type: object
      required:
      - status
      - version
      properties:
        status:
          type: string
          description: '`ok`.'
        version:
          type: string
    HistogramBin:
      type: object
      description: |-
        How likely a scenario is to cost at least `low` and less than `high`. The last bin includes its
        `high`.
      required:
      - low
      - high
      - probability
      properties:
        low:
          type: number
          format: double
        high:
          type: number
          format: double
        probability:
          type: number
          format: double
    Job:
      type: object
      required:
      - id
      - name
      - status
      - priority
      - attempts
      - created_at
      - started_at
      - finished_at
      - progress
      - result
      - error
      - notes
      properties:
        id:
          type: string
          format: uuid
        name:
          type: string
        status:
          $ref: '#/components/schemas/Status'
        priority:
          type: integer
          format: int64
        attempts:
          type: integer
          format: int64
          description: How many times a worker has started it.
        created_at:
          type: string
          format: date-time
        started_at:
          type:
          - string
          - 'null'
          format: date-time
        finished_at:
          type:
          - string
          - 'null'
          format: date-time
        progress:
          oneOf:
          - $ref: '#/components/schemas/Progress'
          - type: 'null'
        result:
          oneOf:
          - $ref: '#/components/schemas/ResultBody'
          - type: 'null'
        error:
          oneOf:
          - $ref: '#/components/schemas/JobError'
          - type: 'null'
        notes:
          type: array
          items:
            type: string
          description: What was assumed or dropped in reading uploaded files.
    JobError:
      type: object
      description: Why a job failed.
      required:
      - code
      - detail
      properties:
        code:
          $ref: '#/components/schemas/FailureCode'
        detail:
          type: string
    JobFiles:
      type: object
      properties:
        problem:
          type: string
          format: binary
          description: A table or a benchmark file.
        demand:
          type: string
          format: binary
          description: A log, an order export or a table of probabilities.
        resources:
          type: string
          format: binary
          description: A table of the resources' costs and capacities.
        requests:
          type: string
          format: binary
          description: A table of the requests' sizes, weights and pins.
        current:
          type: string
          format: binary
          description: 'Today''s mapping: a stock table, or an exported mapping.'
        format:
          type: string
          description: The problem's format, where it cannot be detected.
        job:
          type: string
          description: JSON with the job's other fields, such as `name` and `options`.
      additionalProperties:
        type: string
        description: Any other part is a setting of `premap convert`, with `_` for `-`.
    JobList:
      type: object
      required:
      - jobs
      - next
      properties:
        jobs:
          type: array
          items:
            $ref: '#/components/schemas/Job'
        next:
          type:
          - string
          - 'null'
          description: Pass it as `?after=` for the next page; null on the last.
    JobRequest:
      type: object
      description: A problem, its demand, and how to solve it. An id is a string; an integer is read as its decimal string.
      required:
      - problem
      - distribution
      properties:
        name:
          type:
          - string
          - 'null'
          description: The name under which the mapping is published.
          default: default
          maxLength: 200
          minLength: 1
        problem:
          $ref: '#/components/schemas/ProblemBody'
        distribution:
          $ref: '#/components/schemas/DistributionBody'
        constraints:
          oneOf:
          - $ref: '#/components/schemas/ConstraintsBody'
          - type: 'null'
        current:
          type:
          - object
          - 'null'
          description: The mapping in use today. It may be partial, and may break the constraints.
          additionalProperties:
            type: array
            items:
              type: string
          propertyNames:
            type: string
        options:
          oneOf:
          - $ref: '#/components/schemas/OptionsBody'
          - type: 'null'
        publish:
          type:
          - boolean
          - 'null'
          description: Whether the mapping becomes the one of its name once the job succeeds.
          default: true
        priority:
          type:
          - integer
          - 'null'
          format: int32
          description: Higher runs first.
          default: 0
          maximum: 2147483647
          minimum: -2147483648
        webhook:
          type:
          - string
          - 'null'
          description: A URL to call when the job ends.
          maxLength: 2048
          minLength: 1
      additionalProperties: false
    JobSize:
      type: object
      description: The counts that a reading results in.
      required:
      - problem
      - requests
      - resources
      - samples
      - capacities
      properties:
        problem:
          type: string
          description: The problem's `type`.
        requests:
          type: integer
          minimum: 0
        resources:
          type: integer
          minimum: 0
        samples:
          type:
          - integer
          - 'null'
          description: Null unless the demand is a log.
          minimum: 0
        capacities:
          type: array
          items:
            type: string
          description: The names of its capacities.
    Load:
      type: object
      description: How full one resource is in one capacity.
      required:
      - capacity
      - resource
      - load
      - min
      - max
      properties:
        capacity:
          type: string
        resource:
          type: string
        load:
          type: number
          format: double
        min:
          type:
          - number
          - 'null'
          format: double
          description: Null where there is no limit.
        max:
          type:
          - number
          - 'null'
          format: double
          description: Null where there is no limit.
    Loads:
      type: object
      required:
      - loads
      properties:
        loads:
          type: array
          items:
            $ref: '#/components/schemas/Load'
          description: For each capacity, every resource. Empty for a job without capacities.
    Lookup:
      type: object
      required:
      - request
      - resources
      - job
      properties:
        request:
          type: string
        resources:
          type: array
          items:
            type: string
          description: With copies, all that hold it.
        job:
          type: string
          format: uuid
          description: The job whose mapping answered.
    MetricName:
      type: string
      description: '`euclidean` needs `x` and `y` on every site; `haversine_km` needs `lat` and `lon`.'
      enum:
      - euclidean
      - haversine_km
    MoatsBody:
      type: object
      properties:
        tree:
          type: object
          description: 'Under independent or certain demand: `{terminal: {vertex: height}}`.'
          additionalProperties:
            type: object
            additionalProperties:
              type: number
              format: double
            propertyNames:
              type: string
          propertyNames:
            type: string
        paths:
          type: object
          description: 'Under scenarios: the same for each terminal''s path, and for each scenario''s own tree.'
          additionalProperties:
            type: object
            additionalProperties:
              type: number
              format: double
            propertyNames:
              type: string
          propertyNames:
            type: string
        scenarios:
          type: array
          items:
            type: object
            additionalProperties:
              type: object
              additionalProperties:
                type: number
                format: double
              propertyNames:
                type: string
            propertyNames:
              type: string
      additionalProperties: false
    Move:
      type: object
      description: A request whose resources change.
      required:
      - request
      - from
      - to
      properties:
        request:
          type: string
        from:
          type: array
          items:
            type: string
          description: All the resources that it had.
        to:
          type: array
          items:
            type: string
          description: All the resources that it has now.
    Moves:
      type: object
      required:
      - moves
      properties:
        moves:
          type: array
          items:
            $ref: '#/components/schemas/Move'
          description: As many as the result's `moved`.
    NetworkCertificate:
      type: object
      required:
      - shares
      properties:
        shares:
          type: object
          additionalProperties:
            type: object
            additionalProperties:
              type: number
              format: double
            propertyNames:
              type: string
          propertyNames:
            type: string
        stronger:
          $ref: '#/components/schemas/MoatsBody'
          description: Proves `stronger_bound`, by giving the edges of a Steiner tree a direction.
      additionalProperties: false
    OptionsBody:
      type: object
      properties:
        time_limit_s:
          type:
          - number
          - 'null'
          format: double
          default: 10
          exclusiveMinimum: 0
        gap:
          type:
          - number
          - 'null'
          format: double
          description: The relative gap between cost and bound at which to stop.
          default: 0.0001
          minimum: 0
          exclusiveMaximum: 1
        seed:
          type:
          - integer
          - 'null'
          format: int64
          default: 0
          minimum: 0
        threads:
          type:
          - integer
          - 'null'
          format: int64
          description: By default, every core of the worker.
          minimum: 1
        algorithm:
          type:
          - string
          - 'null'
          default: auto
          enum:
          - auto
          - lp_rounding
          - greedy
          - rent_or_buy
          - matching
          - null
        warm_start:
          type:
          - string
          - 'null'
          description: The id of an earlier job to start from.
          maxLength: 200
          minLength: 1
      additionalProperties: false
    Preview:
      type: object
      required:
      - files
      - notes
      - job
      - errors
      properties:
        files:
          type: array
          items:
            $ref: '#/components/schemas/FileReading'
          description: Each file that was reached. Reading stops at the first that is refused.
        notes:
          type: array
          items:
            type: string
          description: 'What was found, assumed or dropped. Those that could change the answer open with `warning: `.'
        job:
          oneOf:
          - $ref: '#/components/schemas/JobSize'
            description: Null if the job would be refused.
          - type: 'null'
        errors:
          type: array
          items:
            $ref: '#/components/schemas/Fault'
          description: Why it would be.
    ProblemBody:
      oneOf:
      - type: object
        description: Each element maps to sets that hold it.
        required:
        - sets
        - type
        properties:
          sets:
            type: array
            items:
              $ref: '#/components/schemas/SetBody'
          coverage:
            type:
            - object
            - 'null'
            description: How many distinct sets an element needs, where that is not 1.
            additionalProperties:
              type: integer
              format: int64
              maximum: 4294967295
              minimum: 1
            propertyNames:
              type: string
          type:
            type: string
            enum:
            - set_cover
        additionalProperties: false
      - type: object
        description: Each edge maps to one of its ends. Without `vertices`, every end costs 1.
        required:
        - edges
        - type
        properties:
          vertices:
            type: array
            items:
              $ref: '#/components/schemas/SiteBody'
          edges:
            type: array
            items:
              $ref: '#/components/schemas/EdgeBody'
          type:
            type: string
            enum:
            - vertex_cover
        additionalProperties: false
      - type: object
        description: Each vertex maps to one of its edges.
        required:
        - edges
        - type
        properties:
          edges:
            type: array
            items:
              $ref: '#/components/schemas/EdgeBody'
          type:
            type: string
            enum:
            - edge_cover
        additionalProperties: false
      - type: object
        description: Each client maps to one facility. Give either `distances` or `metric`.
        required:
        - facilities
        - clients
        - type
        properties:
          facilities:
            type: array
            items:
              $ref: '#/components/schemas/SiteBody'
          clients:
            type: array
            items:
              $ref: '#/components/schemas/SiteBody'
          distances:
            type: array
            items:
              type: array
              items:
                type:
                - number
                - 'null'
                format: double
                minimum: 0
            description: A row per client and a column per facility; `null` where that pair is not allowed.
          metric:
            $ref: '#/components/schemas/MetricName'
          cost_per_distance:
            type: number
            format: double
            default: 1
            minimum: 0
          max_distance:
            type:
            - number
            - 'null'
            format: double
            description: A client may not use a facility that is further away.
            minimum: 0
          type:
            type: string
            enum:
            - facility_location
        additionalProperties: false
      - type: object
        description: Each request is kept in a resource. Any resource can hold any request.
        required:
        - resources
        - type
        properties:
          resources:
            type: array
            items:
              $ref: '#/components/schemas/SiteBody'
          requests:
            type:
            - array
            - 'null'
            items:
              type: string
            description: By default, all that the demand, the constraints and `current` name.
          max_copies:
            type:
            - integer
            - 'null'
            format: int64
            description: Above 1, a request is kept in up to this many resources, and a scenario pays for the cheapest set of resources that holds all its requests.
            default: 1
            maximum: 4294967295
            minimum: 1
          type:
            type: string
            enum:
            - placement
        additionalProperties: false
      - type: object
        description: Each pair maps to edges that separate it.
        required:
        - edges
        - pairs
        - type
        properties:
          edges:
            type: array
            items:
              $ref: '#/components/schemas/EdgeBody'
          pairs:
            type: array
            items:
              $ref: '#/components/schemas/EdgeBody'
          type:
            type: string
            enum:
            - multicut
        additionalProperties: false
      - type: object
        description: Each terminal maps to the edges of a path from the root.
        required:
        - root
        - terminals
        - edges
        - type
        properties:
          root:
            type: string
          terminals:
            type: array
            items:
              type: string
          edges:
            type: array
            items:
              $ref: '#/components/schemas/EdgeBody'
          directed:
            type: boolean
            default: true
          type:
            type: string
            enum:
            - steiner_tree
        additionalProperties: false
    Progress:
      type: object
      description: Where a solve stood at one moment.
      required:
      - phase
      - cost
      - bound
      - gap
      - seconds
      properties:
        phase:
          type: string
        cost:
          type: number
          format: double
          description: The expected cost of the best mapping so far.
        bound:
          type: number
          format: double
          description: No mapping costs less.
        gap:
          type: number
          format: double
          description: '`(cost - bound) / cost`.'
        seconds:
          type: number
          format: double
          description: Since the attempt began.
    Publication:
      type: object
      required:
      - name
      - job
      - published_at
      properties:
        name:
          type: string
        job:
          type: string
          format: uuid
        published_at:
          type: string
          format: date-time
    PublicationList:
      type: object
      required:
      - mappings
      properties:
        mappings:
          type: array
          items:
            $ref: '#/components/schemas/Publication'
          description: Sorted by name.
    PublishRequest:
      type: object
      required:
      - job
      properties:
        job:
          type: string
          format: uuid
          description: A job that has succeeded.
      additionalProperties: false
    Quantiles:
      type: object
      description: Percentiles of the cost of one scenario.
      required:
      - p05
      - p25
      - p50
      - p75
      - p95
      - p99
      properties:
        p05:
          type: number
          format: double
        p25:
          type: number
          format: double
        p50:
          type: number
          format: double
        p75:
          type: number
          format: double
        p95:
          type: number
          format: double
        p99:
          type: number
          format: double
    ResourceCost:
      type: object
      required:
      - id
      - requests
      - probability
      - expected_cost
      properties:
        id:
          type: string
        requests:
          type: integer
          description: How many requests are mapped to it.
          minimum: 0
        probability:
          type: number
          format: double
          description: How likely a scenario is to use it.
        expected_cost:
          type: number
          format: double
          description: Its fixed cost included.
    ResultBody:
      type: object
      description: What the mapping costs, and what is proved about it.
      required:
      - expected_cost
      - lower_bound
      - certified_bound
      - gap
      - baseline_cost
      - stop_reason
      - algorithm
      - guarantee
      - solve_seconds
      - warnings
      properties:
        expected_cost:
          type: number
          format: double
          description: Recomputed exactly from the final mapping.
        lower_bound:
          type: number
          format: double
          description: No mapping costs less. Never below `certified_bound`; branching or matching may prove more.
        certified_bound:
          type: number
          format: double
          description: The bound that the certificate proves.
        stronger_bound:
          type:
          - number
          - 'null'
          format: double
          description: The bound that the certificate's `stronger` part proves, if it has one.
        gap:
          type: number
          format: double
          description: '`(expected_cost - lower_bound) / expected_cost`, and 0 where the cost is 0.'
        baseline_cost:
          type:
          - number
          - 'null'
          format: double
          description: |-
            The cost of giving each request the option that is cheapest for it alone. Under constraints
            the most probable requests choose first, and this is `null` if that breaks a constraint.
        current_cost:
          type:
          - number
          - 'null'
          format: double
          description: The cost of the job's `current`, if that serves every request.
        stop_reason:
          type: string
          description: '`gap_reached`, `time_limit`, `stalled`, `stopped` or `completed`.'
        algorithm:
          type: string
        guarantee:
          oneOf:
          - $ref: '#/components/schemas/GuaranteeBody'
          - type: 'null'
        solve_seconds:
          type: number
          format: double
        warnings:
          type: array
          items:
            type: string
        estimate:
          oneOf:
          - $ref: '#/components/schemas/EstimateBody'
          - type: 'null'
        moved:
          type:
          - integer
          - 'null'
          description: How many requests of `current`, or else of the warm start, now map elsewhere.
          minimum: 0
        half_life:
          type:
          - number
          - 'null'
          format: double
          description: |-
            For a chronological log whose samples fade: a sample counts half as much as the one this
            many samples later.
    ScenarioBody:
      type: object
      required:
      - requests
      properties:
        requests:
          type: array
          items:
            type: string
        probability:
          type: number
          format: double
          maximum: 1
          minimum: 0
        weight:
          type: number
          format: double
          default: 1
          minimum: 0
      additionalProperties: false
    ScenarioLookup:
      type: object
      required:
      - mapping
      - resources
      - cost
      - job
      properties:
        mapping:
          type: object
          description: With copies, each request has the one resource that serves it.
          additionalProperties:
            type: array
            items:
              type: string
          propertyNames:
            type: string
        resources:
          type: array
          items:
            type: string
          description: Each resource that any of the requests uses, once.
        cost:
          type: number
          format: double
          description: 'What the scenario costs: those resources, any connections, and `fixed_cost`.'
        fixed_cost:
          type:
          - number
          - 'null'
          format: double
          description: The part of `cost` that every scenario pays for the open resources, if any.
        job:
          type: string
          format: uuid
    SetBody:
      type: object
      required:
      - id
      - elements
      properties:
        id:
          type: string
        cost:
          type: number
          format: double
          default: 1
          minimum: 0
        fixed_cost:
          type: number
          format: double
          description: Paid in every scenario if the set serves anything.
          default: 0
          minimum: 0
        elements:
          type: array
          items:
            type: string
      additionalProperties: false
    SiteBody:
      type: object
      description: A facility, a client, a vertex or a placement's resource. A client has a weight and no costs. Only facilities and clients have coordinates.
      required:
      - id
      properties:
        id:
          type: string
        cost:
          type: number
          format: double
          default: 1
          minimum: 0
        fixed_cost:
          type: number
          format: double
          description: Paid in every scenario if the resource serves anything.
          default: 0
          minimum: 0
        weight:
          type: number
          format: double
          description: Multiplies a client's distance.
          default: 1
          minimum: 0
        x:
          type: number
          format: double
        y:
          type: number
          format: double
        lat:
          type: number
          format: double
          maximum: 90
          minimum: -90
        lon:
          type: number
          format: double
          maximum: 360
          minimum: -360
      additionalProperties: false
    SplitBody:
      type: object
      required:
      - resources
      - share
      properties:
        resources:
          type: number
          format: double
          description: How many resources a scenario uses on average.
        share:
          type: number
          format: double
          description: How likely a scenario is to use more than one.
    SplitsBody:
      type: object
      description: 'For a placement: how its scenarios are split over resources, under each mapping.'
      required:
      - mapping
      properties:
        mapping:
          $ref: '#/components/schemas/SplitBody'
        baseline:
          oneOf:
          - $ref: '#/components/schemas/SplitBody'
            description: Left out if the baseline breaks a constraint.
          - type: 'null'
        current:
          oneOf:
          - $ref: '#/components/schemas/SplitBody'
            description: Under the job's `current`, if that maps every request.
          - type: 'null'
    Status:
      type: string
      enum:
      - queued
      - running
      - succeeded
      - failed
      - cancelled
    Submitted:
      oneOf:
      - $ref: '#/components/schemas/Job'
      - $ref: '#/components/schemas/Validation'
    TollsBody:
      type: object
      properties:
        capacities:
          type: object
          additionalProperties:
            type: object
            additionalProperties:
              type: number
              format: double
            propertyNames:
              type: string
          propertyNames:
            type: string
        max_open:
          type: number
          format: double
        max_moves:
          type: number
          format: double
      additionalProperties: false
    Validation:
      type: object
      description: What a dry run found.
      required:
      - valid
      - name
      - requests
      - resources
      - notes
      properties:
        valid:
          type: boolean
          description: 'Always true: a job that is not valid is refused.'
        name:
          type: string
        requests:
          type: integer
          description: How many the problem has.
          minimum: 0
        resources:
          type: integer
          minimum: 0
        notes:
          type: array
          items:
            type: string
          description: What was assumed or dropped in reading uploaded files.
    Violation:
      type: object
      description: A constraint that a mapping breaks.
      required:
      - constraint
      - detail
      properties:
        constraint:
          type: string
          description: A capacity's name, or `max_open`, `max_moves`, `pinned` or `forbidden`.
        detail:
          type: string
          description: The place and the figures.
    WholeMapping:
      type: object
      required:
      - mapping
      properties:
        mapping:
          type: object
          description: The resources of every request.
          additionalProperties:
            type: array
            items:
              type: string
          propertyNames:
            type: string
        loads:
          type: object
          description: 'For a job with capacities: `{capacity: {resource: load}}`.'
          additionalProperties:
            type: object
            additionalProperties:
              type: number
              format: double
            propertyNames:
              type: string
          propertyNames:
            type: string
  responses:
    Error400:
      description: The body, path or query cannot be read.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error401:
      description: The key is missing or wrong.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error403:
      description: The key allows lookups only; or, on a server without a key, the host or origin is foreign.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error404:
      description: No such job, name or request.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error406:
      description: The answer cannot be written in that format.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error408:
      description: The body came too slowly.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error409:
      description: The job is not in a state that allows this.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error413:
      description: Over a limit.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error415:
      description: The Content-Encoding is neither gzip nor zstd.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error422:
      description: Readable, but wrong.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error429:
      description: Too many jobs, waiting clients or uploads. See Retry-After.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
    Error503:
      description: The database is unavailable, a mapping is not loaded, or the call ran out of time.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Error'
  securitySchemes:
    key:
      type: http
      scheme: bearer
tags:
- name: jobs
  description: Submit, follow and end solves.
- name: lookups
  description: Read a mapping. The read key allows these alone.
- name: results
  description: What a job found, and why.
- name: publishing
  description: Which job each name stands for.
- name: operations
  description: Probes, metrics and this document.
