openapi: 3.1.0
info:
  title: slotflip
  description: |-
    Gives each request a place in its window, and never gives one twice.

    A request is answered 201 whether or not a place was free: read its `status`. A body is read as JSON whatever its `Content-Type`. A field with no value is null, never absent. Expect new fields and new enum values. Keys are needed only if the service was started with some. Any path answers 405 `method_not_allowed` to a method that is not listed for it.
  version: 0.3.0
paths:
  /healthz:
    get:
      tags:
      - operations
      summary: Check that the process is alive
      operationId: check_health
      responses:
        '200':
          description: Alive.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
      security: []
  /metrics:
    get:
      tags:
      - operations
      summary: Read the metrics
      operationId: get_metrics
      responses:
        '200':
          description: 'For Prometheus. With `Accept: text/plain`, the same bytes come as that type.'
          content:
            application/openmetrics-text:
              schema:
                type: string
            text/plain:
              schema:
                type: string
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
  /openapi.yaml:
    get:
      tags:
      - operations
      summary: Read this document
      operationId: get_openapi
      responses:
        '200':
          description: 'OpenAPI 3.1. With `Accept: text/plain`, the same bytes come as that type.'
          content:
            application/yaml:
              schema:
                type: object
            text/plain:
              schema:
                type: string
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
      security: []
  /readyz:
    get:
      tags:
      - operations
      summary: Check that this replica can take calls
      operationId: check_readiness
      responses:
        '200':
          description: The database answers, and no shutdown has begun.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '503':
          description: '`database_unavailable`: The database did not answer. `shutting_down`: The service is shutting down.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                database_unavailable:
                  value:
                    code: database_unavailable
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: The database did not answer
      security: []
  /v1/keys:
    get:
      tags:
      - keys
      summary: List keys
      operationId: list_keys
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          format: int32
          description: The most items to list.
          default: 100
          maximum: 1000
          minimum: 1
      - name: cursor
        in: query
        description: The `next_cursor` of the part before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: The keys whose pools lie within the caller's, oldest first.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Key'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
    post:
      tags:
      - keys
      summary: Make a key
      operationId: create_key
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewKey'
        required: true
      responses:
        '201':
          description: The key, with its secret.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CreatedKey'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
  /v1/keys/self:
    get:
      tags:
      - keys
      summary: Read the caller's own key
      operationId: get_own_key
      responses:
        '200':
          description: What the caller may do.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/OwnKey'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
      - calendar_key: []
  /v1/keys/{id}:
    delete:
      tags:
      - keys
      summary: Revoke a key
      operationId: revoke_key
      parameters:
      - name: id
        in: path
        description: The key's id.
        required: true
        schema:
          type: string
          format: uuid
      - name: cascade
        in: query
        description: Also revokes the keys that it made, those that they made, and so on.
        required: false
        schema:
          type: boolean
      responses:
        '204':
          description: It stops working on every replica within 5 s.
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
  /v1/pools:
    get:
      tags:
      - pools
      summary: List pools
      operationId: list_pools
      parameters:
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          format: int32
          description: The most items to list.
          default: 100
          maximum: 1000
          minimum: 1
      - name: cursor
        in: query
        description: The `next_cursor` of the part before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: The key's pools, in order of their ids.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Pool'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
    post:
      tags:
      - pools
      summary: Create a pool
      description: Its coin and seed are drawn once, and stored before the answer.
      operationId: create_pool
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewPool'
            examples:
              counted:
                value:
                  id: demo
                  slots: 10
                  window_length: 4
              listed:
                value:
                  slots:
                  - label: Channel 1
                  - capacity: 2
                    label: Channel 6
              scheduled:
                value:
                  id: clinic
                  schedule:
                    from: '2036-06-02'
                    hours:
                    - close: '12:00'
                      open: '09:00'
                      resources:
                      - Room 1
                      - Room 2
                    slot_minutes: 30
                    to: '2036-06-06'
                  time_zone: Europe/Berlin
        required: true
      responses:
        '200':
          description: A pool with this id and definition existed already.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Pool'
        '201':
          description: The new pool.
          headers:
            Location:
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Pool'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '409':
          description: '`pool_exists`: The id belongs to a pool with another definition.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                pool_exists:
                  value:
                    code: pool_exists
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: The id belongs to a pool with another definition
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded. `slots_clash`: Two slots clash.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
  /v1/pools/{pool}:
    get:
      tags:
      - pools
      summary: Read a pool
      operationId: get_pool
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      responses:
        '200':
          description: The pool.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Pool'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
    delete:
      tags:
      - pools
      summary: Delete a pool
      description: Its requests and idempotency keys go with it, and its id may be used again.
      operationId: delete_pool
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      responses:
        '204':
          description: The pool is gone.
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
    patch:
      tags:
      - pools
      summary: Change a pool
      description: The change is an event in its journal. Bookings stay where they are.
      operationId: change_pool
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PoolChanges'
        required: true
      responses:
        '200':
          description: The pool.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Pool'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
  /v1/pools/{pool}/blocks:
    get:
      tags:
      - blocks
      summary: List blocks
      operationId: list_blocks
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: from
        in: query
        description: Keeps the blocks that end after this time. A date alone is that day's start.
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: Keeps the blocks that start before this time. A date alone is that day's end.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          format: int32
          description: The most items to list.
          default: 100
          maximum: 1000
          minimum: 1
      - name: cursor
        in: query
        description: The `next_cursor` of the part before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: The blocks in force, oldest first.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Block'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
    post:
      tags:
      - blocks
      summary: Take places out of use
      description: |-
        A block moves nobody, may overlap others, and ignores `window_length` and the past. A
        blocked place stays out of use after its holder cancels. A window by time covers every slot
        that it overlaps, also those that are added later.
      operationId: create_block
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: Idempotency-Key
        in: header
        description: Makes the call safe to repeat for as long as the pool exists. Use a random UUID.
        required: false
        schema:
          type: string
          maxLength: 255
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewBlock'
        required: true
      responses:
        '201':
          description: The block.
          headers:
            Idempotency-Replayed:
              schema:
                type: string
              description: '`true` on a repeat.'
            Location:
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Block'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `invalid_window`: The window does not fit the pool. `empty_window`: The window holds no slot. `limit_exceeded`: A limit would be exceeded. `idempotency_key_reused`: The key was used for another call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
  /v1/pools/{pool}/blocks/{id}:
    get:
      tags:
      - blocks
      summary: Read a block
      operationId: get_block
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: id
        in: path
        description: The block's id.
        required: true
        schema:
          $ref: '#/components/schemas/Id'
      responses:
        '200':
          description: The block, while it is in force.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Block'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
    delete:
      tags:
      - blocks
      summary: Lift a block
      operationId: lift_block
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: id
        in: path
        description: The block's id.
        required: true
        schema:
          $ref: '#/components/schemas/Id'
      responses:
        '204':
          description: Its places are in use again, unless another block covers them.
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
  /v1/pools/{pool}/bottlenecks:
    get:
      tags:
      - statistics
      summary: List where only more capacity would help
      description: |-
        The smallest disjoint ranges in which the live requests that lie wholly inside outnumber the
        usable places. While every live request is one plain window and one slot, the excesses add up to
        `assigned + unmatched - optimum`, which proves the optimum.
      operationId: list_bottlenecks
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: from
        in: query
        description: Narrows it to the slots that start at this time or later, and the requests wholly within them.
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: Likewise, to the slots that end by this time. A date alone is that day's end.
        required: false
        schema:
          type: string
      - name: first
        in: query
        description: Keeps the ranges that reach this slot or lie after it.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          format: int32
          description: The most items to list.
          default: 100
          maximum: 1000
          minimum: 1
      - name: cursor
        in: query
        description: The `next_cursor` of the part before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Ranges, in slot order.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Bottleneck'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
  /v1/pools/{pool}/calendar.ics:
    get:
      tags:
      - exports
      summary: Export bookings as a calendar
      description: |-
        An event keeps the first request's id as its UID across reschedules, with a rising SEQUENCE.
        An app that can send no header gives a calendar key as `?key=`. It is sent as gzip to a caller
        that accepts that.
      operationId: export_calendar
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: resource
        in: query
        description: Keeps the requests that were given a place of this resource.
        required: false
        schema:
          type: string
      - name: past_days
        in: query
        description: Leaves out the visits that ended more than this many days ago.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: cancelled
        in: query
        description: '`false` leaves out what was cancelled.'
        required: false
        schema:
          type: boolean
      responses:
        '200':
          description: iCalendar (RFC 5545).
          headers:
            ETag:
              schema:
                type: string
          content:
            text/calendar:
              schema:
                type: string
        '304':
          description: It is as it was when it had the `ETag` in `If-None-Match`.
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong. `pool_not_timed`: The pool''s slots have no times.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - calendar_key: []
      - calendar_key_in_address: []
  /v1/pools/{pool}/changes:
    get:
      tags:
      - changes
      summary: List changes
      operationId: list_changes
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: after
        in: query
        description: The `seq` of the last change that the caller has; 0 if absent.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: wait
        in: query
        description: If there is nothing new, how many seconds to wait for it.
        required: false
        schema:
          type: integer
          format: int32
          maximum: 10
          minimum: 0
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          format: int32
          description: The most items to list.
          default: 100
          maximum: 1000
          minimum: 1
      - name: cursor
        in: query
        description: The `next_cursor` of the part before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Every event once, in `seq` order.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Change'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
  /v1/pools/{pool}/erasures:
    post:
      tags:
      - requests
      summary: Erase a reference
      description: |-
        The requests that have exactly this reference lose it, in every answer and in the database.
        They keep their places. It is safe to repeat.
      operationId: erase_reference
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewErasure'
        required: true
      responses:
        '200':
          description: It is gone.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Erasure'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
  /v1/pools/{pool}/journal:
    get:
      tags:
      - exports
      summary: Export the journal
      description: |-
        The definition, with the coin and seed, then each event. `slotflip verify` and
        `slotflip import` read it.
      operationId: export_journal
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: after
        in: query
        description: Gives only the events after this `seq`, without the definition.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      responses:
        '200':
          description: 'One JSON object a line. With `Accept: text/plain`, the same bytes come as that type.'
          content:
            application/x-ndjson:
              schema:
                type: string
            text/plain:
              schema:
                type: string
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
  /v1/pools/{pool}/openings:
    get:
      tags:
      - requests
      summary: List openings
      description: |-
        A start is listed exactly when a request for its `start` and `end`, with the same `minutes` and
        resources, would be served now. A part may be short, or empty, and still have a `next_cursor`.
      operationId: list_openings
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: from
        in: query
        description: Keeps the visits that start at this time or later. A date alone is that day's start.
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: Keeps the visits that end by this time. A date alone is that day's end.
        required: false
        schema:
          type: string
      - name: minutes
        in: query
        description: The visit's length; one slot if absent.
        required: false
        schema:
          type: integer
          format: int32
          maximum: 1440
          minimum: 1
      - name: every
        in: query
        description: Keeps the starts whose local time of day is a multiple of this many minutes.
        required: false
        schema:
          type: integer
          format: int32
          maximum: 1440
          minimum: 1
      - name: per_day
        in: query
        description: Keeps the first so many of each local date.
        required: false
        schema:
          type: integer
          format: int32
          maximum: 1440
          minimum: 1
      - name: instead_of
        in: query
        description: A request whose places count as free, for choosing where to move it.
        required: false
        schema:
          type: string
          format: uuid
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          format: int32
          description: The most items to list.
          default: 100
          maximum: 1000
          minimum: 1
      - name: cursor
        in: query
        description: The `next_cursor` of the part before.
        required: false
        schema:
          type: string
      - name: override
        in: query
        description: Sets the pool's `notice_minutes` aside. Not with a booking key.
        required: false
        schema:
          type: boolean
      - name: resource
        in: query
        description: Only this resource's places. Repeat it for any of several.
        required: false
        schema:
          type: array
          items:
            type: string
      responses:
        '200':
          description: One item for each start, in order of time.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Opening'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded. `pool_not_timed`: The pool''s slots have no times.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
  /v1/pools/{pool}/requests:
    get:
      tags:
      - requests
      summary: List requests
      operationId: list_requests
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: status
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Status'
      - name: reference
        in: query
        description: Keeps the requests with exactly this reference.
        required: false
        schema:
          type: string
      - name: from
        in: query
        description: Keeps the requests that were given a slot that starts at this time or later.
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: Keeps the requests whose first slot ends by this time. A date alone is that day's end.
        required: false
        schema:
          type: string
      - name: overlapping
        in: query
        description: Also keeps the visits that began before `from` and reach into it.
        required: false
        schema:
          type: boolean
      - name: resource
        in: query
        description: Keeps the requests that were given a place of this resource.
        required: false
        schema:
          type: string
      - name: order
        in: query
        description: '`desc` lists the newest first, and `slot` goes by the place given.'
        required: false
        schema:
          type: string
          enum:
          - asc
          - desc
          - slot
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          format: int32
          description: The most items to list.
          default: 100
          maximum: 1000
          minimum: 1
      - name: cursor
        in: query
        description: The `next_cursor` of the part before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Requests, in `seq` order unless `order` says otherwise.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Request'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
    post:
      tags:
      - requests
      summary: Ask for a slot
      description: The request is decided at once, and is on disk before the answer.
      operationId: create_request
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: unique
        in: query
        description: Refuses the request if one with its `reference` is waiting, or has a place that has not ended.
        required: false
        schema:
          type: boolean
      - name: override
        in: query
        description: Sets the pool's `notice_minutes` aside. Not with a booking key.
        required: false
        schema:
          type: boolean
      - name: Idempotency-Key
        in: header
        description: Makes the call safe to repeat for as long as the pool exists. Use a random UUID.
        required: false
        schema:
          type: string
          maxLength: 255
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewRequest'
        required: true
      responses:
        '201':
          description: 'Recorded, with a place or without: read `status`.'
          headers:
            Idempotency-Replayed:
              schema:
                type: string
              description: '`true` on a repeat.'
            Location:
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '409':
          description: '`already_booked`: The reference has a booking already.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                already_booked:
                  value:
                    code: already_booked
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: The reference has a booking already
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `invalid_window`: The window does not fit the pool. `window_length_mismatch`: The window has the wrong length. `empty_window`: The window holds no slot. `window_in_past`: The window has passed. `limit_exceeded`: A limit would be exceeded. `idempotency_key_reused`: The key was used for another call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
  /v1/pools/{pool}/requests.csv:
    get:
      tags:
      - exports
      summary: Export requests as CSV
      description: A cell that a spreadsheet would run as a formula gets a leading `'`.
      operationId: export_csv
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: resource
        in: query
        description: Keeps the requests that were given a place of this resource.
        required: false
        schema:
          type: string
      - name: bom
        in: query
        description: Starts with a byte-order mark, without which Excel misreads letters outside ASCII.
        required: false
        schema:
          type: boolean
      responses:
        '200':
          description: One request a row, in UTF-8.
          content:
            text/csv:
              schema:
                type: string
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
  /v1/pools/{pool}/requests/batch:
    post:
      tags:
      - requests
      summary: Ask for many slots
      description: |-
        The requests are decided in order. One invalid entry refuses all. With `all_or_none`, so does one
        that gets no place. A booking key may send only such a batch, of up to 50 entries.
      operationId: create_batch
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: override
        in: query
        description: Sets the pool's `notice_minutes` aside. Not with a booking key.
        required: false
        schema:
          type: boolean
      - name: Idempotency-Key
        in: header
        description: Makes the call safe to repeat for as long as the pool exists. Use a random UUID.
        required: false
        schema:
          type: string
          maxLength: 255
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewBatch'
        required: true
      responses:
        '201':
          description: All recorded, each with a place or without.
          headers:
            Idempotency-Replayed:
              schema:
                type: string
              description: '`true` on a repeat.'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Batch'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '409':
          description: '`no_slot`: Nothing is free in the window.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                no_slot:
                  value:
                    code: no_slot
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: Nothing is free in the window
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `invalid_window`: The window does not fit the pool. `window_length_mismatch`: The window has the wrong length. `empty_window`: The window holds no slot. `window_in_past`: The window has passed. `limit_exceeded`: A limit would be exceeded. `idempotency_key_reused`: The key was used for another call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
  /v1/pools/{pool}/requests/{id}:
    get:
      tags:
      - requests
      summary: Read a request
      operationId: get_request
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: id
        in: path
        description: The request's id.
        required: true
        schema:
          $ref: '#/components/schemas/Id'
      - name: follow
        in: query
        description: Acts on the latest request of this one's chain of reschedules.
        required: false
        schema:
          type: boolean
      responses:
        '200':
          description: The request as it now stands.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
  /v1/pools/{pool}/requests/{id}/cancel:
    post:
      tags:
      - requests
      summary: Cancel a request
      description: |-
        Frees its place. Repeating this changes nothing. If the answer has `replaced_by`, the booking
        was moved and still stands: `follow` cancels it wherever it now is.
      operationId: cancel_request
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: id
        in: path
        description: The request's id.
        required: true
        schema:
          $ref: '#/components/schemas/Id'
      - name: follow
        in: query
        description: Acts on the latest request of this one's chain of reschedules.
        required: false
        schema:
          type: boolean
      - name: override
        in: query
        description: Sets the pool's `notice_minutes` aside. Not with a booking key.
        required: false
        schema:
          type: boolean
      responses:
        '200':
          description: The cancelled request.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '409':
          description: '`too_late`: The booking starts within the pool''s notice.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                too_late:
                  value:
                    code: too_late
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: The booking starts within the pool's notice
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
  /v1/pools/{pool}/requests/{id}/confirm:
    post:
      tags:
      - requests
      summary: Confirm a hold
      description: Makes a `pending` request `assigned`. Repeating this changes nothing.
      operationId: confirm_request
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: id
        in: path
        description: The request's id.
        required: true
        schema:
          $ref: '#/components/schemas/Id'
      responses:
        '200':
          description: The request as it now stands.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '409':
          description: '`no_slot`: Nothing is free in the window. `request_cancelled`: The request is already cancelled. `request_expired`: The request''s hold has run out. `place_blocked`: The hold''s place is out of use.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                no_slot:
                  value:
                    code: no_slot
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: Nothing is free in the window
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
  /v1/pools/{pool}/requests/{id}/reschedule:
    post:
      tags:
      - requests
      summary: Move a request
      description: |-
        In one step, decides a new request as if the old place were given up, and cancels the old
        one. If nothing is free, nothing changes.
      operationId: reschedule_request
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: id
        in: path
        description: The request's id.
        required: true
        schema:
          $ref: '#/components/schemas/Id'
      - name: follow
        in: query
        description: Acts on the latest request of this one's chain of reschedules.
        required: false
        schema:
          type: boolean
      - name: override
        in: query
        description: Sets the pool's `notice_minutes` aside. Not with a booking key.
        required: false
        schema:
          type: boolean
      - name: Idempotency-Key
        in: header
        description: Makes the call safe to repeat for as long as the pool exists. Use a random UUID.
        required: false
        schema:
          type: string
          maxLength: 255
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewWindow'
        required: true
      responses:
        '201':
          description: The new request, with `replaces`.
          headers:
            Idempotency-Replayed:
              schema:
                type: string
              description: '`true` on a repeat.'
            Location:
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '409':
          description: '`no_slot`: Nothing is free in the window. `request_cancelled`: The request is already cancelled. `request_expired`: The request''s hold has run out. `too_late`: The booking starts within the pool''s notice.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                no_slot:
                  value:
                    code: no_slot
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: Nothing is free in the window
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `invalid_window`: The window does not fit the pool. `window_length_mismatch`: The window has the wrong length. `empty_window`: The window holds no slot. `window_in_past`: The window has passed. `limit_exceeded`: A limit would be exceeded. `idempotency_key_reused`: The key was used for another call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
  /v1/pools/{pool}/requests/{id}/room:
    get:
      tags:
      - requests
      summary: Find ways to make room
      description: |-
        For a request that is unmatched, waiting or on a blocked place. Only assigned bookings that have
        not started move, and only to places that they accept. A way that serves or moves a longer visit
        has at most 3 moves. Nothing changes: ask those concerned, and then apply one item.
      operationId: find_room
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: id
        in: path
        description: The request's id.
        required: true
        schema:
          $ref: '#/components/schemas/Id'
      - name: most_moves
        in: query
        description: How many bookings may move; 3 if absent.
        required: false
        schema:
          type: integer
          format: int32
          maximum: 1000
          minimum: 0
      - name: limit
        in: query
        description: The most alternatives to list; 5 if absent.
        required: false
        schema:
          type: integer
          format: int32
          maximum: 100
          minimum: 1
      - name: keep
        in: query
        description: The ids of bookings that must not move, separated by commas.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Alternatives, fewest moves first, each starting with another booking.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Room'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '409':
          description: '`request_cancelled`: The request is already cancelled. `request_expired`: The request''s hold has run out. `room_not_applicable`: Room cannot be made for this request.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_cancelled:
                  value:
                    code: request_cancelled
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: The request is already cancelled
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
    post:
      tags:
      - requests
      summary: Make room
      description: Applies one item whole, or changes nothing. Everyone keeps their id and their window.
      operationId: make_room
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: id
        in: path
        description: The request's id.
        required: true
        schema:
          $ref: '#/components/schemas/Id'
      - name: Idempotency-Key
        in: header
        description: Makes the call safe to repeat for as long as the pool exists. Use a random UUID.
        required: false
        schema:
          type: string
          maxLength: 255
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ChosenRoom'
        required: true
      responses:
        '200':
          description: The request, now `assigned`.
          headers:
            Idempotency-Replayed:
              schema:
                type: string
              description: '`true` on a repeat.'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '409':
          description: '`plan_outdated`: The moves no longer fit.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                plan_outdated:
                  value:
                    code: plan_outdated
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: The moves no longer fit
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded. `idempotency_key_reused`: The key was used for another call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
  /v1/pools/{pool}/slots:
    get:
      tags:
      - pools
      summary: List slots
      operationId: list_slots
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: from
        in: query
        description: Keeps timed slots that start at this time or later. A date alone is that day's start.
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: Keeps timed slots that end by this time. A date alone is that day's end.
        required: false
        schema:
          type: string
      - name: first
        in: query
        description: Keeps this slot and those after it.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: resource
        in: query
        description: Keeps the slots that have this resource, and counts only its places.
        required: false
        schema:
          type: string
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          format: int32
          description: The most items to list.
          default: 100
          maximum: 1000
          minimum: 1
      - name: cursor
        in: query
        description: The `next_cursor` of the part before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: Slots, in order, without those that are withdrawn and empty.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/List_Slot'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
      - booking_key: []
    put:
      tags:
      - pools
      summary: Change the hours
      description: |-
        Gives the schedule's dates exactly its hours. It adds as `POST` does, and withdraws every other
        place on those dates that has not started. Nobody is moved or cancelled: a booking on a withdrawn
        place is treated as one on a blocked place. It is safe to repeat.
      operationId: set_hours
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: dry_run
        in: query
        description: Answers the same, and changes nothing.
        required: false
        schema:
          type: boolean
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewHours'
            example:
              schedule:
                from: '2036-06-06'
                hours:
                - close: '11:00'
                  open: '09:00'
                  resources:
                  - Room 1
                slot_minutes: 30
                to: '2036-06-06'
        required: true
      responses:
        '200':
          description: What changed, and whom that concerns.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ChangedHours'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '409':
          description: '`places_in_use`: New slots clash with ones that are still booked.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                places_in_use:
                  value:
                    code: places_in_use
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: New slots clash with ones that are still booked
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded. `slots_clash`: Two slots clash. `pool_not_timed`: The pool''s slots have no times.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
    post:
      tags:
      - pools
      summary: Add slots
      description: |-
        Makes sure that the pool has these slots, so it is safe to repeat. A slot that the pool has
        gains the resources that it lacks, and its unnamed places rise to the number given. Slots that
        have started are skipped. No index, seat or booking changes.
      operationId: add_slots
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/MoreSlots'
            example:
              schedule:
                from: '2036-06-07'
                hours:
                - close: '12:00'
                  open: '09:00'
                  resources:
                  - Room 1
                slot_minutes: 30
                to: '2036-06-07'
        required: true
      responses:
        '200':
          description: What the pool lacked.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/AddedSlots'
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '409':
          description: '`places_in_use`: New slots clash with ones that are still booked.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                places_in_use:
                  value:
                    code: places_in_use
                    detail: the cause, in words
                    pointer: null
                    status: 409
                    title: New slots clash with ones that are still booked
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong. `limit_exceeded`: A limit would be exceeded. `slots_clash`: Two slots clash.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
  /v1/pools/{pool}/stats:
    get:
      tags:
      - statistics
      summary: Compare a pool with hindsight
      operationId: get_stats
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      - name: from
        in: query
        description: Narrows it to the slots that start at this time or later, and the requests wholly within them.
        required: false
        schema:
          type: string
      - name: to
        in: query
        description: Likewise, to the slots that end by this time. A date alone is that day's end.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: No older than any answer before this call.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Stats'
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
      - desk_key: []
  /v1/pools/{pool}/webhooks/skip:
    post:
      tags:
      - changes
      summary: Skip a webhook
      description: |-
        For a change that the receiver will never take, and that holds up the pool's later ones. It and
        all before it count as delivered. They stay in the list of changes.
      operationId: skip_webhook
      parameters:
      - name: pool
        in: path
        description: The pool's id.
        required: true
        schema:
          type: string
        example: demo
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Skip'
        required: true
      responses:
        '204':
          description: Delivery goes on with the next change.
        '400':
          description: '`invalid_json`: The body is not JSON.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_json:
                  value:
                    code: invalid_json
                    detail: the cause, in words
                    pointer: null
                    status: 400
                    title: The body is not JSON
        '401':
          description: '`unauthorized`: The key is missing or unknown.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unauthorized:
                  value:
                    code: unauthorized
                    detail: the cause, in words
                    pointer: null
                    status: 401
                    title: The key is missing or unknown
        '403':
          description: '`forbidden`: This key, origin or host may not make this call.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                forbidden:
                  value:
                    code: forbidden
                    detail: the cause, in words
                    pointer: null
                    status: 403
                    title: This key, origin or host may not make this call
        '404':
          description: '`not_found`: There is no such thing.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                not_found:
                  value:
                    code: not_found
                    detail: the cause, in words
                    pointer: null
                    status: 404
                    title: There is no such thing
        '408':
          description: '`request_timeout`: The body did not arrive in time.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                request_timeout:
                  value:
                    code: request_timeout
                    detail: the cause, in words
                    pointer: null
                    status: 408
                    title: The body did not arrive in time
        '413':
          description: '`body_too_large`: The body is too large.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                body_too_large:
                  value:
                    code: body_too_large
                    detail: the cause, in words
                    pointer: null
                    status: 413
                    title: The body is too large
        '415':
          description: '`unsupported_encoding`: The body is compressed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                unsupported_encoding:
                  value:
                    code: unsupported_encoding
                    detail: the cause, in words
                    pointer: null
                    status: 415
                    title: The body is compressed
        '422':
          description: '`invalid_field`: A field is wrong.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                invalid_field:
                  value:
                    code: invalid_field
                    detail: the cause, in words
                    pointer: null
                    status: 422
                    title: A field is wrong
        '429':
          description: '`rate_limited`: The key has made too many calls.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                rate_limited:
                  value:
                    code: rate_limited
                    detail: the cause, in words
                    pointer: null
                    status: 429
                    title: The key has made too many calls
        '500':
          description: '`internal`: The service failed.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                internal:
                  value:
                    code: internal
                    detail: the cause, in words
                    pointer: null
                    status: 500
                    title: The service failed
        '503':
          description: '`overloaded`: Too much is waiting. `database_unavailable`: The database did not answer.'
          headers:
            Retry-After:
              schema:
                type: string
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
              examples:
                overloaded:
                  value:
                    code: overloaded
                    detail: the cause, in words
                    pointer: null
                    status: 503
                    title: Too much is waiting
      security:
      - admin_key: []
components:
  schemas:
    AddedSlots:
      type: object
      required:
      - added_slots
      - added_places
      - pool
      - not_in_body
      properties:
        added_slots:
          type: integer
          format: int32
          minimum: 0
        added_places:
          type: integer
          format: int32
          minimum: 0
        pool:
          $ref: '#/components/schemas/Pool'
        not_in_body:
          type:
          - integer
          - 'null'
          description: How many places on the schedule's dates the body lacks. They stay; `PUT` withdraws them. Null without a schedule.
          minimum: 0
    Around:
      oneOf:
      - type: integer
        format: int64
      - type: string
      description: |-
        The pool's `window_length` slots that start nearest a slot, which is named by its index or is
        the one that starts nearest a time.
    Basis:
      anyOf:
      - type: string
        title: Basis
        enum:
        - none
        - uniform_windows
        - ranking
        - greedy
        - balance
      - type: string
    Batch:
      type: object
      required:
      - items
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Request'
    Block:
      type: object
      description: Places taken out of use.
      required:
      - id
      - window
      - resource
      - still_assigned
      - still_assigned_count
      - from
      - to
      properties:
        id:
          $ref: '#/components/schemas/Id'
        window:
          oneOf:
          - $ref: '#/components/schemas/Window'
            description: The slots that it covers; null while the pool has none at its time.
          - type: 'null'
        resource:
          type:
          - string
          - 'null'
        still_assigned:
          type: array
          items:
            $ref: '#/components/schemas/Id'
          description: The requests that have a blocked place, earliest first; the first 10,000 if there are more.
        still_assigned_count:
          type: integer
          minimum: 0
        from:
          oneOf:
          - $ref: '#/components/schemas/Time'
            description: Null if it was given by index.
          - type: 'null'
        to:
          oneOf:
          - $ref: '#/components/schemas/Time'
          - type: 'null'
      examples:
      - from: null
        id: c41d07aa-10be-8f6c-a2d4-91b300000002
        resource: Room 1
        still_assigned:
        - 5b0c9f1e-7a44-8d02-9c31-6e2f00000001
        still_assigned_count: 1
        to: null
        window:
          first: 0
          last: 5
    Bottleneck:
      type: object
      description: Slots in which the requests that lie wholly inside outnumber the usable places.
      required:
      - first
      - last
      - requests
      - places
      properties:
        first:
          type: integer
          format: int32
          minimum: 0
        last:
          type: integer
          format: int32
          minimum: 0
        requests:
          type: integer
          format: int32
          minimum: 0
        places:
          type: integer
          format: int32
          minimum: 0
    Change:
      type: object
      description: One event. A webhook has the same as its `data`.
      required:
      - seq
      - at
      - type
      - pool
      - request
      - block
      - erased
      - erased_count
      properties:
        seq:
          type: integer
          format: int32
          minimum: 0
        at:
          $ref: '#/components/schemas/Time'
        type:
          $ref: '#/components/schemas/ChangeType'
        pool:
          type: string
        request:
          oneOf:
          - $ref: '#/components/schemas/Request'
            description: As it now stands, which may be after later changes.
          - type: 'null'
        block:
          oneOf:
          - $ref: '#/components/schemas/Block'
            description: As it now stands. Once it is lifted, nobody is `still_assigned`.
          - type: 'null'
        erased:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Id'
          description: For `reference.erased`, the requests that lost it.
        erased_count:
          type:
          - integer
          - 'null'
          description: How many those are. A webhook lists only the first 400, here and in `still_assigned`.
          minimum: 0
    ChangeType:
      anyOf:
      - type: string
        title: ChangeType
        enum:
        - request.created
        - request.placed
        - request.moved
        - request.confirmed
        - request.expired
        - request.lapsed
        - request.cancelled
        - block.created
        - block.lifted
        - pool.changed
        - reference.erased
      - type: string
      description: What happened.
    ChangedHours:
      type: object
      required:
      - added_slots
      - added_places
      - withdrawn_places
      - still_assigned
      - still_assigned_count
      - pool
      properties:
        added_slots:
          type: integer
          format: int32
          minimum: 0
        added_places:
          type: integer
          format: int32
          minimum: 0
        withdrawn_places:
          type: integer
          format: int32
          minimum: 0
        still_assigned:
          type: array
          items:
            $ref: '#/components/schemas/Id'
          description: The bookings on withdrawn places on those dates, earliest first; the first 10,000 if there are more.
        still_assigned_count:
          type: integer
          minimum: 0
        pool:
          $ref: '#/components/schemas/Pool'
    ChosenMove:
      type: object
      required:
      - request
      - from
      - to
      properties:
        request:
          $ref: '#/components/schemas/Id'
        from:
          $ref: '#/components/schemas/ChosenPlace'
        to:
          $ref: '#/components/schemas/ChosenPlace'
    ChosenPlace:
      type: object
      required:
      - index
      - seat
      properties:
        index:
          type: integer
          format: int32
          minimum: 0
        seat:
          type: integer
          format: int32
          minimum: 0
    ChosenRoom:
      type: object
      description: An item of `GET room`, as it was given. Only the fields named here are read.
      required:
      - slot
      - moves
      properties:
        slot:
          $ref: '#/components/schemas/ChosenPlace'
        moves:
          type: array
          items:
            $ref: '#/components/schemas/ChosenMove'
          maxItems: 1000
    Code:
      anyOf:
      - type: string
        title: Code
        enum:
        - invalid_json
        - unauthorized
        - forbidden
        - not_found
        - method_not_allowed
        - request_timeout
        - pool_exists
        - no_slot
        - already_booked
        - request_cancelled
        - request_expired
        - too_late
        - place_blocked
        - places_in_use
        - plan_outdated
        - room_not_applicable
        - body_too_large
        - unsupported_encoding
        - invalid_field
        - invalid_window
        - window_length_mismatch
        - empty_window
        - window_in_past
        - limit_exceeded
        - slots_clash
        - idempotency_key_reused
        - pool_not_timed
        - rate_limited
        - internal
        - overloaded
        - database_unavailable
        - shutting_down
      - type: string
      description: What went wrong. A code keeps its meaning; expect new ones.
    CreatedKey:
      allOf:
      - $ref: '#/components/schemas/Key'
      - type: object
        required:
        - secret
        properties:
          secret:
            type: string
            description: Shown this once. Only its digest is stored.
    Day:
      type: string
      enum:
      - mon
      - tue
      - wed
      - thu
      - fri
      - sat
      - sun
    Erasure:
      type: object
      required:
      - requests
      properties:
        requests:
          type: integer
          description: How many had the reference.
          minimum: 0
    Guarantee:
      type: object
      description: The share of the optimum that is proven for this pool.
      required:
      - basis
      - ratio
      - note
      properties:
        basis:
          $ref: '#/components/schemas/Basis'
        ratio:
          type:
          - number
          - 'null'
          format: double
        note:
          type: string
          description: The claim and its conditions, in one sentence.
    Health:
      type: object
      required:
      - status
      properties:
        status:
          type: string
          example: ok
    Hindsight:
      type: object
      description: The statistics that the service and `replay` share.
      required:
      - seq
      - policy
      - places
      - requests
      - cancelled
      - optimum
      - policies
      - worst_order
      - guarantee
      - optimum_is_exact
      - pending
      - waiting
      - expired
      - optimum_at_most
      - more_at_most
      - minutes
      - minutes_at_most
      - policies_are_exact
      properties:
        seq:
          type: integer
          format: int32
          description: The figures are exact as of this event.
          minimum: 0
        policy:
          $ref: '#/components/schemas/Policy'
        places:
          type: integer
          format: int32
          description: The pool's total, or the period's.
          minimum: 0
        requests:
          type: integer
          format: int32
          description: '`assigned` + `unmatched` + `cancelled`.'
          minimum: 0
        cancelled:
          type: integer
          format: int32
          minimum: 0
        optimum:
          type: integer
          format: int32
          description: |-
            The most live requests that a known schedule serves on the usable places: those not blocked,
            or blocked and still taken.
          minimum: 0
        policies:
          $ref: '#/components/schemas/Policies'
        worst_order:
          oneOf:
          - $ref: '#/components/schemas/WorstOrder'
            description: Null unless all windows hold the same number of usable places.
          - type: 'null'
        guarantee:
          $ref: '#/components/schemas/Guarantee'
        optimum_is_exact:
          type: boolean
          description: Whether `optimum` is proven best. It always is while every live visit takes one slot.
        pending:
          type: integer
          format: int32
          description: How many of `assigned` are holds.
          minimum: 0
        waiting:
          type: integer
          format: int32
          description: How many of `unmatched` are waiting.
          minimum: 0
        expired:
          type: integer
          format: int32
          description: How many of `cancelled` are holds that ran out.
          minimum: 0
        optimum_at_most:
          type: integer
          format: int32
          description: No schedule serves more requests.
          minimum: 0
        more_at_most:
          type: integer
          format: int32
          description: No schedule that keeps everyone who has a place, moved or not, serves more of the others.
          minimum: 0
        minutes:
          type:
          - integer
          - 'null'
          format: int64
          description: Those of the places that are taken. Null in an untimed pool.
          minimum: 0
        minutes_at_most:
          type:
          - integer
          - 'null'
          format: int64
          description: No schedule takes more minutes.
          minimum: 0
        policies_are_exact:
          type: boolean
          description: False if the pool was too large to run the policies, so that longer visits count where they stand.
    Hours:
      type: object
      description: Slots step from `open` in elapsed minutes and end by `close`.
      required:
      - open
      - close
      properties:
        days:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Day'
          description: Every day if absent.
        open:
          type: string
          example: '09:00'
        close:
          type: string
          description: May be `24:00`. A time before `open` is on the next day.
          example: '12:00'
        capacity:
          type:
          - integer
          - 'null'
          format: int64
          description: Not with `resources`.
          minimum: 0
        resources:
          type:
          - array
          - 'null'
          items:
            type: string
      additionalProperties: false
    Id:
      type: string
      format: uuid
      description: |-
        A version 8 UUID: 90 random bits, then the `seq` of the event that it names. It cannot be
        guessed, yet finding its event needs no index.
    Key:
      type: object
      required:
      - id
      - name
      - role
      - pools
      - resource
      - calls_per_minute
      - created_at
      - created_by
      properties:
        id:
          type:
          - string
          - 'null'
          format: uuid
          description: Null for a key from a variable or a file.
        name:
          type:
          - string
          - 'null'
        role:
          $ref: '#/components/schemas/Role'
        pools:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/PoolPattern'
          description: Null is every pool.
        resource:
          type:
          - string
          - 'null'
        calls_per_minute:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        created_at:
          oneOf:
          - $ref: '#/components/schemas/Time'
          - type: 'null'
        created_by:
          type:
          - string
          - 'null'
          format: uuid
          description: The id of the key that made it; null if that was one from a variable or a file.
    List_Block:
      type: object
      description: Part of a list.
      required:
      - items
      - next_cursor
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Block'
        next_cursor:
          type:
          - string
          - 'null'
          description: Pass it as `cursor` for the next part; null on the last.
    List_Bottleneck:
      type: object
      description: Part of a list.
      required:
      - items
      - next_cursor
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Bottleneck'
        next_cursor:
          type:
          - string
          - 'null'
          description: Pass it as `cursor` for the next part; null on the last.
    List_Change:
      type: object
      description: Part of a pool's changes.
      required:
      - items
      - next_cursor
      - seq
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Change'
        next_cursor:
          type:
          - string
          - 'null'
          description: Pass it as `cursor` for the next part; null on the last.
        seq:
          type: integer
          format: int32
          description: That of the pool's latest event. If it is less than `after`, the pool was restored or made again.
          minimum: 0
    List_Key:
      type: object
      description: Part of a list.
      required:
      - items
      - next_cursor
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Key'
        next_cursor:
          type:
          - string
          - 'null'
          description: Pass it as `cursor` for the next part; null on the last.
    List_Opening:
      type: object
      description: Part of a list.
      required:
      - items
      - next_cursor
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Opening'
        next_cursor:
          type:
          - string
          - 'null'
          description: Pass it as `cursor` for the next part; null on the last.
    List_Pool:
      type: object
      description: Part of a list.
      required:
      - items
      - next_cursor
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Pool'
        next_cursor:
          type:
          - string
          - 'null'
          description: Pass it as `cursor` for the next part; null on the last.
    List_Request:
      type: object
      description: Part of a list.
      required:
      - items
      - next_cursor
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Request'
        next_cursor:
          type:
          - string
          - 'null'
          description: Pass it as `cursor` for the next part; null on the last.
    List_Room:
      type: object
      required:
      - items
      - next_cursor
      - exhaustive
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Room'
        next_cursor:
          type:
          - string
          - 'null'
          description: Always null.
        exhaustive:
          type: boolean
          description: False if the search reached its limit of work. There may then be other ways, or shorter ones.
    List_Slot:
      type: object
      description: Part of a list.
      required:
      - items
      - next_cursor
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Slot'
        next_cursor:
          type:
          - string
          - 'null'
          description: Pass it as `cursor` for the next part; null on the last.
    MoreSlots:
      type: object
      description: Slots that a pool must have. Give exactly one of `slots` and `schedule`.
      properties:
        slots:
          oneOf:
          - $ref: '#/components/schemas/NewSlots'
            description: Without times, this describes the pool again from slot 0.
          - type: 'null'
        schedule:
          oneOf:
          - $ref: '#/components/schemas/Schedule'
          - type: 'null'
        capacity:
          type:
          - integer
          - 'null'
          format: int64
          description: Places per slot, where a slot states none; 1 if absent.
          maximum: 10000000
          minimum: 1
      additionalProperties: false
    Move:
      type: object
      required:
      - request
      - reference
      - from
      - to
      properties:
        request:
          $ref: '#/components/schemas/Id'
        reference:
          type:
          - string
          - 'null'
        from:
          $ref: '#/components/schemas/Place'
        to:
          $ref: '#/components/schemas/Place'
    NewBatch:
      type: object
      required:
      - requests
      properties:
        requests:
          type: array
          items:
            $ref: '#/components/schemas/NewRequest'
          maxItems: 10000
          minItems: 1
        all_or_none:
          type:
          - boolean
          - 'null'
          description: If an entry gets no place, nothing is recorded. No entry may then `wait`.
      additionalProperties: false
      examples:
      - requests:
        - window:
            first: 0
            last: 3
        - window:
            around: 5
    NewBlock:
      type: object
      required:
      - window
      properties:
        window:
          $ref: '#/components/schemas/WantedWindow'
        resource:
          type:
          - string
          - 'null'
          description: Blocks only this resource's places.
      additionalProperties: false
      examples:
      - window:
          first: 0
          last: 5
    NewErasure:
      type: object
      required:
      - reference
      properties:
        reference:
          type: string
          maxLength: 256
      additionalProperties: false
      examples:
      - reference: visit-1042
    NewHours:
      type: object
      description: The hours that a pool must have on the schedule's dates, and no others.
      required:
      - schedule
      properties:
        schedule:
          $ref: '#/components/schemas/Schedule'
        capacity:
          type:
          - integer
          - 'null'
          format: int64
          description: Places per slot, where an entry states none; 1 if absent.
          maximum: 10000000
          minimum: 1
        resources:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Only these resources lose places.
          maxItems: 10000
          minItems: 1
      additionalProperties: false
    NewKey:
      type: object
      required:
      - role
      properties:
        name:
          type:
          - string
          - 'null'
          description: For people to know it by.
          maxLength: 256
        role:
          $ref: '#/components/schemas/Role'
        pools:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/PoolPattern'
          description: Every pool if absent.
          maxItems: 100
          minItems: 1
        resource:
          type:
          - string
          - 'null'
          description: Keeps a `calendar` key to this resource's bookings.
          maxLength: 256
        calls_per_minute:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            Counted by each replica, with the calls of the keys that it makes. No limit if absent, but
            for those of the keys that made it.
          minimum: 1
      additionalProperties: false
      examples:
      - name: Linden front desk
        pools:
        - linden-*
        role: desk
    NewPool:
      type: object
      description: A new pool. Give exactly one of `slots` and `schedule`.
      properties:
        id:
          type:
          - string
          - 'null'
          description: A UUID if absent. With an id, the call is safe to repeat.
          pattern: ^[A-Za-z0-9_-]{1,64}$
        name:
          type:
          - string
          - 'null'
          maxLength: 256
        slots:
          oneOf:
          - $ref: '#/components/schemas/NewSlots'
          - type: 'null'
        schedule:
          oneOf:
          - $ref: '#/components/schemas/Schedule'
          - type: 'null'
        capacity:
          type:
          - integer
          - 'null'
          format: int64
          description: Places per slot, where a slot states none; 1 if absent.
          maximum: 10000000
          minimum: 1
        window_length:
          type:
          - integer
          - 'null'
          format: int64
          description: If set, every request's window must hold exactly this many slots.
          maximum: 10000000
          minimum: 1
        policy:
          oneOf:
          - $ref: '#/components/schemas/Policy'
          - type: 'null'
        time_zone:
          type:
          - string
          - 'null'
          description: An IANA name; `UTC` if absent.
        allow_past:
          type:
          - boolean
          - 'null'
          description: Lets slots that have started be given, to replay history; false if absent.
        notice_minutes:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            A slot that starts within this time counts as started: it is not given, and a booking in
            it can no longer be cancelled or rescheduled.
          maximum: 527040
          minimum: 0
      additionalProperties: false
    NewRequest:
      type: object
      description: Give `window` or `windows`.
      properties:
        window:
          oneOf:
          - $ref: '#/components/schemas/WantedWindow'
          - type: 'null'
        windows:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/WantedWindow'
          description: Any slot in any of these. Those that are empty or past are dropped.
          maxItems: 100
          minItems: 1
        reference:
          type:
          - string
          - 'null'
          description: The caller's own text. Make it an opaque id, never a person's details.
          maxLength: 256
        resources:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Only these resources' places.
          maxItems: 64
          minItems: 1
        minutes:
          type:
          - integer
          - 'null'
          format: int32
          description: |-
            A visit of at least this length: the fewest slots that cover it, each starting as the last
            ends, in one window and with one resource.
          maximum: 1440
          minimum: 1
        prefer:
          oneOf:
          - $ref: '#/components/schemas/Prefer'
          - type: 'null'
        wait:
          type:
          - boolean
          - 'null'
          description: If nothing is free, the request is `waiting`, and gets a place when one comes free.
        hold_seconds:
          type:
          - integer
          - 'null'
          format: int32
          description: With a place, the request is `pending`, and loses it unless it is confirmed in this time.
          maximum: 604800
          minimum: 1
      additionalProperties: false
      examples:
      - reference: visit-1042
        window:
          first: 3
          last: 6
    NewSlot:
      type: object
      description: One listed slot. Either all have `start` and `end`, or none has.
      properties:
        label:
          type:
          - string
          - 'null'
          maxLength: 256
        start:
          type:
          - string
          - 'null'
          example: '2036-06-02T09:00'
        end:
          type:
          - string
          - 'null'
          example: '2036-06-02T09:30'
        capacity:
          type:
          - integer
          - 'null'
          format: int64
          description: May be 0. Not with `resources`.
          minimum: 0
        resources:
          type:
          - array
          - 'null'
          items:
            type: string
          description: 'Names of interchangeable staff or rooms: one place each, in this order.'
      additionalProperties: false
    NewSlots:
      oneOf:
      - type: integer
        format: int64
        minimum: 0
      - type: array
        items:
          $ref: '#/components/schemas/NewSlot'
      description: A count of slots, or a list of them.
    NewWindow:
      type: object
      description: |-
        Give `window` or `windows`. The other fields stay as they were if absent; null clears one. With
        `minutes` alone, the visit keeps its start and resource.
      properties:
        window:
          oneOf:
          - $ref: '#/components/schemas/WantedWindow'
          - type: 'null'
        windows:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/WantedWindow'
          maxItems: 100
          minItems: 1
        resources:
          type:
          - array
          - 'null'
          items:
            type: string
          maxItems: 64
          minItems: 1
        minutes:
          type:
          - integer
          - 'null'
          format: int32
          maximum: 1440
          minimum: 1
        prefer:
          oneOf:
          - $ref: '#/components/schemas/Prefer'
          - type: 'null'
      additionalProperties: false
      examples:
      - window:
          first: 5
          last: 8
    Opening:
      type: object
      description: A start at which a visit could be booked now.
      required:
      - index
      - start
      - end
      - count
      - free
      - resources
      properties:
        index:
          type: integer
          format: int32
          description: That of its first slot.
          minimum: 0
        start:
          $ref: '#/components/schemas/Time'
        end:
          $ref: '#/components/schemas/Time'
        count:
          type: integer
          format: int32
          description: How many slots the visit would take.
          minimum: 0
        free:
          type: integer
          format: int32
          description: How many such visits could be booked.
          minimum: 0
        resources:
          type: array
          items:
            type: string
          description: Whose they would be. Unnamed places have no entry.
      examples:
      - count: 9
        end: '2036-06-02T09:45:00+02:00'
        free: 1
        index: 12
        resources:
        - Adler
        start: '2036-06-02T09:00:00+02:00'
    OwnKey:
      allOf:
      - $ref: '#/components/schemas/Key'
      - type: object
        required:
        - keys_required
        properties:
          keys_required:
            type: boolean
            description: False if the service was started without keys. A caller with none is then an admin.
    Place:
      type: object
      description: One seat in one slot, and any that follow it in a longer visit.
      required:
      - index
      - seat
      - label
      - start
      - end
      - resource
      - count
      properties:
        index:
          type: integer
          format: int32
          minimum: 0
        seat:
          type: integer
          format: int32
          minimum: 0
        label:
          type:
          - string
          - 'null'
        start:
          oneOf:
          - $ref: '#/components/schemas/Time'
          - type: 'null'
        end:
          oneOf:
          - $ref: '#/components/schemas/Time'
          - type: 'null'
        resource:
          type:
          - string
          - 'null'
        count:
          type: integer
          format: int32
          description: How many slots the visit takes. `end` is the end of the last.
          minimum: 0
    Policies:
      type: object
      description: What each policy would have served of the live requests, in their order, on the usable places.
      required:
      - up
      - down
      - flip
      - ranking
      - balance
      properties:
        up:
          type: integer
          format: int32
          minimum: 0
        down:
          type: integer
          format: int32
          minimum: 0
        flip:
          type: number
          format: double
          description: The mean of `up` and `down`.
        ranking:
          type: integer
          format: int32
          description: One draw, from the pool's seed.
          minimum: 0
        balance:
          type: integer
          format: int32
          minimum: 0
        learn:
          type: integer
          format: int32
          description: Only for a period, and if `policies_are_exact`. It starts with nothing learnt.
          minimum: 0
    Policy:
      anyOf:
      - type: string
        title: Policy
        enum:
        - flip
        - up
        - down
        - ranking
        - balance
        - learn
      - type: string
      description: How a pool gets its rule. `flip` becomes `up` or `down` by one fair coin.
    Pool:
      type: object
      description: An ordered list of slots, numbered from 0, with one policy.
      required:
      - id
      - name
      - policy
      - rule
      - slot_count
      - places
      - window_length
      - timed
      - time_zone
      - allow_past
      - created_at
      - notice_minutes
      properties:
        id:
          type: string
        name:
          type:
          - string
          - 'null'
        policy:
          $ref: '#/components/schemas/Policy'
        rule:
          $ref: '#/components/schemas/Rule'
        slot_count:
          type: integer
          format: int32
          description: How many indexes are given out, also to slots that were withdrawn since.
          minimum: 0
        places:
          type: integer
          format: int32
          description: The capacities of all slots, added up.
          minimum: 0
        window_length:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        timed:
          type: boolean
        time_zone:
          type: string
        allow_past:
          type: boolean
        created_at:
          $ref: '#/components/schemas/Time'
        notice_minutes:
          type:
          - integer
          - 'null'
          format: int32
          description: A slot that starts within this time counts as started.
          minimum: 0
      examples:
      - allow_past: false
        created_at: '2036-05-30T08:15:00+00:00'
        id: demo
        name: Demo
        notice_minutes: null
        places: 10
        policy: flip
        rule: down
        slot_count: 10
        time_zone: UTC
        timed: false
        window_length: 4
    PoolChanges:
      type: object
      description: What to change about a pool. A field that is absent stays as it is.
      properties:
        name:
          type:
          - string
          - 'null'
          maxLength: 256
        notice_minutes:
          type:
          - integer
          - 'null'
          format: int32
          maximum: 527040
          minimum: 0
        policy:
          oneOf:
          - $ref: '#/components/schemas/Policy'
            description: Any but `flip`, since the coin is tossed once.
          - type: 'null'
      additionalProperties: false
      examples:
      - notice_minutes: 120
    PoolPattern:
      type: string
      description: A pool's id, or the start of ids followed by `*`.
      examples:
      - linden-*
      pattern: ^[A-Za-z0-9_-]{1,64}[*]?$
    Prefer:
      anyOf:
      - type: string
        title: Prefer
        enum:
        - earliest
        - latest
      - type: string
      description: Which free place a request wants, in place of the one that the pool's rule gives.
    Problem:
      type: object
      description: 'An error. A 4xx records nothing. After a 5xx the outcome is unknown: retry with the same key.'
      required:
      - status
      - code
      - title
      - detail
      - pointer
      properties:
        status:
          type: integer
          format: int32
          minimum: 0
        code:
          $ref: '#/components/schemas/Code'
        title:
          type: string
        detail:
          type: string
          description: The cause, for a person to read.
        pointer:
          type:
          - string
          - 'null'
          description: A JSON pointer to the field or query parameter at fault.
        requests:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Id'
          description: 'Only with `places_in_use`: the bookings in the way; the first 10,000 if there are more.'
    Request:
      type: object
      required:
      - id
      - pool
      - seq
      - status
      - window
      - slot
      - reference
      - replaces
      - replaced_by
      - created_at
      - windows
      - resources
      - minutes
      - prefer
      - wait
      - hold_seconds
      - expires_at
      - reason
      properties:
        id:
          $ref: '#/components/schemas/Id'
          description: Whoever has this and a booking key can read, cancel or move the request.
        pool:
          type: string
        seq:
          type: integer
          format: int32
          description: Every event in a pool takes the next number, from 1.
          minimum: 0
        status:
          $ref: '#/components/schemas/Status'
        window:
          $ref: '#/components/schemas/Window'
        slot:
          oneOf:
          - $ref: '#/components/schemas/Place'
            description: Null if nothing was free. It stays as it was after a cancel.
          - type: 'null'
        reference:
          type:
          - string
          - 'null'
        replaces:
          oneOf:
          - $ref: '#/components/schemas/Id'
          - type: 'null'
        replaced_by:
          oneOf:
          - $ref: '#/components/schemas/Id'
          - type: 'null'
        created_at:
          $ref: '#/components/schemas/Time'
        windows:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Window'
          description: Those of the `windows` asked for that were neither empty nor past. `window` spans them.
        resources:
          type:
          - array
          - 'null'
          items:
            type: string
        minutes:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        prefer:
          oneOf:
          - $ref: '#/components/schemas/Prefer'
          - type: 'null'
        wait:
          type: boolean
        hold_seconds:
          type:
          - integer
          - 'null'
          format: int32
          minimum: 0
        expires_at:
          oneOf:
          - $ref: '#/components/schemas/Time'
            description: When its hold runs out, or ran out. Null once it is confirmed.
          - type: 'null'
        reason:
          oneOf:
          - $ref: '#/components/schemas/WhyNot'
            description: Null unless it is `unmatched` or `waiting`.
          - type: 'null'
      examples:
      - created_at: '2036-05-30T08:15:00+00:00'
        expires_at: null
        hold_seconds: null
        id: 5b0c9f1e-7a44-8d02-9c31-6e2f00000001
        minutes: null
        pool: demo
        prefer: null
        reason: null
        reference: visit-1042
        replaced_by: null
        replaces: null
        resources: null
        seq: 1
        slot:
          count: 1
          end: null
          index: 6
          label: null
          resource: null
          seat: 0
          start: null
        status: assigned
        wait: false
        window:
          first: 3
          last: 6
        windows: null
    Role:
      anyOf:
      - type: string
        title: Role
        enum:
        - calendar
        - booking
        - desk
        - admin
      - type: string
      description: |-
        `calendar` may only read `calendar.ics`. `booking` may book, and change a request whose id it
        knows. `desk` may do a receptionist's work, and `admin` everything.
    Room:
      type: object
      description: 'One way to serve a request: it gets `slot`, once each of `moves` is made.'
      required:
      - slot
      - moves
      properties:
        slot:
          $ref: '#/components/schemas/Place'
        moves:
          type: array
          items:
            $ref: '#/components/schemas/Move'
          description: |-
            All happen at once. Among visits of one slot, the first gives up `slot`, and each later one the
            place that the one before it takes.
    Rule:
      anyOf:
      - type: string
        title: Rule
        enum:
        - up
        - down
        - ranking
        - balance
        - learn
      - type: string
      description: |-
        What picks a place: `up` the lowest free one in the window, `down` the highest, `ranking` the
        first under a random order of all places, `balance` one in the emptiest slot, and `learn` the one
        that later requests will miss least.
    Schedule:
      type: object
      description: Weekly opening hours, from which timed slots are generated.
      required:
      - from
      - to
      - slot_minutes
      - hours
      properties:
        from:
          type: string
          format: date
          description: The first date.
        to:
          type: string
          format: date
          description: The last date, included.
        slot_minutes:
          type: integer
          format: int32
          maximum: 1440
          minimum: 1
        gap_minutes:
          type:
          - integer
          - 'null'
          format: int32
          description: The time between one slot's end and the next one's start; 0 if absent.
          maximum: 1440
          minimum: 0
        hours:
          type: array
          items:
            $ref: '#/components/schemas/Hours'
        closed:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Dates on which no entry opens.
      additionalProperties: false
    Skip:
      type: object
      required:
      - seq
      properties:
        seq:
          type: integer
          format: int32
          description: That of the change, as the log names it.
          minimum: 1
      additionalProperties: false
      examples:
      - seq: 1
    Slot:
      type: object
      required:
      - index
      - label
      - start
      - end
      - resources
      - capacity
      - free
      - held
      - blocked
      - past
      - free_resources
      - withdrawn_seats
      properties:
        index:
          type: integer
          format: int32
          minimum: 0
        label:
          type:
          - string
          - 'null'
        start:
          oneOf:
          - $ref: '#/components/schemas/Time'
          - type: 'null'
        end:
          oneOf:
          - $ref: '#/components/schemas/Time'
          - type: 'null'
        resources:
          type:
          - array
          - 'null'
          items:
            type:
            - string
            - 'null'
          description: By seat. A seat has null if it was merged in from a slot with a plain capacity.
        capacity:
          type: integer
          format: int32
          description: Its places that are not withdrawn.
          minimum: 0
        free:
          type: integer
          format: int32
          description: 'Places bookable now: not taken, blocked or past.'
          minimum: 0
        held:
          type: integer
          format: int32
          description: Places that requests have, confirmed or not.
          minimum: 0
        blocked:
          type: integer
          format: int32
          description: A place can be both taken and blocked.
          minimum: 0
        past:
          type: boolean
          description: Whether the slot has started, or starts within the pool's notice, and so is no longer given.
        free_resources:
          type: array
          items:
            type: string
          description: The resources that are bookable now.
        withdrawn_seats:
          type: array
          items:
            type: integer
            format: int32
            minimum: 0
          description: The seats that a change of hours took away. `resources` still names them, and `held` counts bookings on them.
      examples:
      - blocked: 0
        capacity: 2
        end: '2036-06-02T09:30:00+02:00'
        free: 1
        free_resources:
        - Room 2
        held: 1
        index: 0
        label: null
        past: false
        resources:
        - Room 1
        - Room 2
        start: '2036-06-02T09:00:00+02:00'
        withdrawn_seats: []
    Stats:
      allOf:
      - $ref: '#/components/schemas/Hindsight'
      - type: object
        required:
        - rule
        - free
        - assigned
        - unmatched
        - ratio
        properties:
          rule:
            $ref: '#/components/schemas/Rule'
          free:
            type: integer
            format: int32
            description: 'Places bookable now: not taken, blocked or past.'
            minimum: 0
          assigned:
            type: integer
            format: int32
            minimum: 0
          unmatched:
            type: integer
            format: int32
            minimum: 0
          ratio:
            type:
            - number
            - 'null'
            format: double
            description: |-
              `assigned / optimum`; null when the optimum is 0. Unless `optimum_is_exact`, the true share
              can be as low as `assigned / optimum_at_most`.
      examples:
      - assigned: 7
        cancelled: 0
        expired: 0
        free: 3
        guarantee:
          basis: uniform_windows
          note: With windows of 4 places, ...
          ratio: 0.7
        minutes: null
        minutes_at_most: null
        more_at_most: 3
        optimum: 10
        optimum_at_most: 10
        optimum_is_exact: true
        pending: 0
        places: 10
        policies:
          balance: 8
          down: 7
          flip: 7.0
          ranking: 8
          up: 7
        policies_are_exact: true
        policy: flip
        ratio: 0.7
        requests: 10
        rule: up
        seq: 10
        unmatched: 3
        waiting: 0
        worst_order:
          down: 7
          up: 7
    Status:
      anyOf:
      - type: string
        title: Status
        enum:
        - assigned
        - unmatched
        - cancelled
        - pending
        - waiting
        - expired
      - type: string
      description: '`pending` has a place until its hold runs out, and is then `expired`. `waiting` has none yet.'
    Time:
      type: string
      format: date-time
      description: RFC 3339, with the offset of the pool's zone.
      examples:
      - '2036-06-02T09:00:00+02:00'
    WantedWindow:
      type: object
      description: |-
        The slots that are acceptable: `first` and `last`, or `from` and `to`, or `around`.

        A time is RFC 3339. Without an offset it is read in the pool's zone; seconds are optional.
      properties:
        first:
          type:
          - integer
          - 'null'
          format: int64
          description: The first slot, counted from 0.
        last:
          type:
          - integer
          - 'null'
          format: int64
          description: The last slot, included, as are all between the two in time.
        from:
          type:
          - string
          - 'null'
          description: Keeps the slots that start at this time or later. A date alone is that day's start.
        to:
          type:
          - string
          - 'null'
          description: Keeps the slots that end by this time. A date alone is that day's end.
        around:
          oneOf:
          - $ref: '#/components/schemas/Around'
          - type: 'null'
      additionalProperties: false
      examples:
      - first: 3
        last: 6
    WhyNot:
      anyOf:
      - type: string
        title: WhyNot
        enum:
        - too_long
        - full
      - type: string
      description: '`too_long` if the visit would not fit its windows even in an empty diary, and otherwise `full`.'
    Window:
      type: object
      description: Consecutive slots, both ends included.
      required:
      - first
      - last
      properties:
        first:
          type: integer
          format: int32
          minimum: 0
        last:
          type: integer
          format: int32
          minimum: 0
    WorstOrder:
      type: object
      description: What each rule serves of the live requests in its worst arrival order.
      required:
      - up
      - down
      properties:
        up:
          type: integer
          format: int32
          minimum: 0
        down:
          type: integer
          format: int32
          minimum: 0
  securitySchemes:
    admin_key:
      type: http
      scheme: bearer
    booking_key:
      type: http
      scheme: bearer
    calendar_key:
      type: http
      scheme: bearer
    calendar_key_in_address:
      type: apiKey
      in: query
      name: key
    desk_key:
      type: http
      scheme: bearer
tags:
- name: pools
  description: Slots, and the policy that gives them out.
- name: requests
  description: Booking, cancelling and moving.
- name: blocks
  description: Places taken out of use.
- name: statistics
  description: A pool against the offline optimum.
- name: exports
  description: A pool as a file.
- name: changes
  description: What has happened in a pool, for other systems.
- name: keys
  description: Who may call what.
- name: operations
  description: For load balancers and monitoring.
