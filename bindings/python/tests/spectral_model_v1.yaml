components:
-   name: bl_lac
    type: SkyModel
    spectral:
        type: ComptonRocketSpectralModel
        parameters:
        -   name: blob_field
            value: 0.05
            unit: G
            error: 0
            min: .nan
            max: .nan
            frozen: false
            interp: log
            scale_method: null
            scale_transform: log
        version: 1
        keys:
        - blob.field
        model:
        -   - plasma.kind
            - broken-power-law
        -   - plasma.index
            - '2'
        -   - plasma.index_above
            - '3.5'
        -   - plasma.gamma_break
            - '100000'
        -   - plasma.gamma_min
            - '500'
        -   - plasma.gamma_max
            - 1e6
        -   - observer.angle
            - 2 deg
        -   - observer.redshift
            - '0'
        -   - observer.distance
            - 1 Mpc
        -   - blob.gamma
            - '15'
        -   - blob.radius
            - 3e16 cm
        -   - blob.field
            - 1 G
        -   - blob.leptons
            - 1e50
        changes:
        -   - observer.ebl
            -   depths:
                    energies:
                    - 0.1
                    - 10.0
                    in_ev: false
                    redshifts: []
                    depths:
                    -   - 0.0
                    -   - 2.0
metadata:
    creator: Gammapy 2.1
    date: '2026-12-25T02:36:08.607163'
    origin: null
