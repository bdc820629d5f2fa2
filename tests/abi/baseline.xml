<abi-corpus version='2.1' soname='libdgrod.so.1'>
  <elf-function-symbols>
    <elf-symbol name='dgrod_boundary_add_circle' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_add_cylinder' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_add_ellipse' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_add_level_set' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_add_parametric' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_add_sphere' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_add_straight' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_create' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_destroy' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_fit' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_boundary_read' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_constraints_create' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_constraints_destroy' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_constraints_get_block' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_constraints_get_count' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_constraints_get_mesh' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_constraints_get_quality' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_constraints_reconstruct' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_element_create' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_element_destroy' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_element_evaluate' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_element_get_mass' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_element_get_nodes' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_element_get_quadrature' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_compute_cell_means' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_compute_error' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_compute_measure' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_copy_from_vec' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_copy_to_vec' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_destroy' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_get_mesh' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_get_time' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_get_values' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_integrate' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_probe' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_project' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_set_time' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_set_values' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_write_pvd' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_field_write_vtu' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_get_error_message' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_get_version' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_has_feature' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_add_tag' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_create' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_create_from_dm' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_create_from_gmsh' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_create_parallel' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_destroy' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_distribute' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_generate' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_get_cell' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_get_size' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_get_tag' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_get_tag_count' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_read' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_read_geometry' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_mesh_refine' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_assemble' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_compute_dg_error' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_compute_flux' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_create' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_create_field' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_create_from_constraints' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_destroy' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_evolve' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_get_iterations' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_get_ksp' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_get_snes' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_get_ts' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_set_constant' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_set_constants' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_set_function' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_set_method' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_set_options_prefix' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_set_penalty' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_set_progress_callback' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_set_tolerance' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_solve' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_operator_solve_eigenvalues' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dgrod_set_log_callback' version='DGROD_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='abi.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <enum-decl name='dgrod_log_level' id='0acba44e'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='DGROD_LOG_WARNING' value='1'/>
      <enumerator name='DGROD_LOG_INFO' value='2'/>
    </enum-decl>
    <enum-decl name='dgrod_method' id='b927065e'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='DGROD_METHOD_ROD' value='0'/>
      <enumerator name='DGROD_METHOD_ITERATIVE' value='1'/>
      <enumerator name='DGROD_METHOD_CLASSICAL' value='2'/>
      <enumerator name='DGROD_METHOD_WEAK' value='3'/>
    </enum-decl>
    <enum-decl name='dgrod_norm' id='02c68ba5'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='DGROD_NORM_L2' value='0'/>
      <enumerator name='DGROD_NORM_NODAL' value='1'/>
      <enumerator name='DGROD_NORM_MAX' value='2'/>
    </enum-decl>
    <enum-decl name='dgrod_status' id='9b31bd61'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='DGROD_OK' value='0'/>
      <enumerator name='DGROD_ERROR_ARGUMENT' value='1'/>
      <enumerator name='DGROD_ERROR_MEMORY' value='2'/>
      <enumerator name='DGROD_ERROR_FILE' value='3'/>
      <enumerator name='DGROD_ERROR_MESH' value='4'/>
      <enumerator name='DGROD_ERROR_TAG' value='5'/>
      <enumerator name='DGROD_ERROR_GEOMETRY' value='6'/>
      <enumerator name='DGROD_ERROR_CALLBACK' value='7'/>
      <enumerator name='DGROD_ERROR_PROBLEM' value='8'/>
      <enumerator name='DGROD_ERROR_SOLVER' value='9'/>
      <enumerator name='DGROD_ERROR_UNSUPPORTED' value='10'/>
      <enumerator name='DGROD_ERROR_CANCELLED' value='11'/>
      <enumerator name='DGROD_ERROR_DEPENDENCY' value='12'/>
    </enum-decl>
    <enum-decl name='dgrod_tag_kind' id='3d956948'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='DGROD_TAG_FACES' value='0'/>
      <enumerator name='DGROD_TAG_CELLS' value='1'/>
    </enum-decl>
    <enum-decl name='dgrod_term' id='9da7decd'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='DGROD_DIFFUSION' value='0'/>
      <enumerator name='DGROD_DIFFUSION_TENSOR' value='1'/>
      <enumerator name='DGROD_VELOCITY' value='2'/>
      <enumerator name='DGROD_REACTION' value='3'/>
      <enumerator name='DGROD_SOURCE' value='4'/>
      <enumerator name='DGROD_DIRICHLET' value='5'/>
      <enumerator name='DGROD_NEUMANN' value='6'/>
      <enumerator name='DGROD_ROBIN' value='7'/>
      <enumerator name='DGROD_ROBIN_ALPHA' value='8'/>
      <enumerator name='DGROD_SOURCE_DERIVATIVE' value='9'/>
      <enumerator name='DGROD_DIFFUSION_DERIVATIVE' value='10'/>
    </enum-decl>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <type-decl name='long int' size-in-bits='64' id='95e97e5f'/>
    <class-decl name='dgrod_points' size-in-bits='832' is-struct='yes' visibility='default' id='399faba5'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='count' type-id='9da381c4' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='dimension' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='tag' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='time' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='x' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='y' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='z' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='nx' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='ny' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='nz' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='u' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='ux' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='uy' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='uz' type-id='a6370261' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='DM' type-id='1664562a' id='2837b34f'/>
    <typedef-decl name='KSP' type-id='1d2bd127' id='27f9d6b6'/>
    <typedef-decl name='MPI_Comm' type-id='ede5c707' id='0013bf71'/>
    <typedef-decl name='Mat' type-id='6a5e56bb' id='7eb3e9a6'/>
    <typedef-decl name='SNES' type-id='cbc8cc54' id='58e1a925'/>
    <typedef-decl name='TS' type-id='48f5e104' id='1e5eb301'/>
    <typedef-decl name='Vec' type-id='53b624d3' id='2a5b2e36'/>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__int64_t' type-id='95e97e5f' id='0c9942d2'/>
    <typedef-decl name='__uint32_t' type-id='f0981eeb' id='62f1140c'/>
    <typedef-decl name='dgrod_boundary' type-id='0e459488' id='3b44fe3d'/>
    <typedef-decl name='dgrod_constraints' type-id='a50a38e6' id='da772791'/>
    <typedef-decl name='dgrod_curve_function' type-id='24cd4d73' id='fe6855ff'/>
    <typedef-decl name='dgrod_element' type-id='b51e409a' id='37b1718d'/>
    <typedef-decl name='dgrod_field' type-id='5ec9b8a6' id='3aa0e1e5'/>
    <typedef-decl name='dgrod_function' type-id='25f8adaf' id='e712fbdb'/>
    <typedef-decl name='dgrod_log_function' type-id='9fa5cf30' id='610f6464'/>
    <typedef-decl name='dgrod_log_level' type-id='0acba44e' id='bcc7f882'/>
    <typedef-decl name='dgrod_mesh' type-id='2263704b' id='3911845e'/>
    <typedef-decl name='dgrod_method' type-id='b927065e' id='8683fb1a'/>
    <typedef-decl name='dgrod_norm' type-id='02c68ba5' id='5c2d2621'/>
    <typedef-decl name='dgrod_operator' type-id='f5df6a92' id='91d214fb'/>
    <typedef-decl name='dgrod_points' type-id='399faba5' id='841b0fd0'/>
    <typedef-decl name='dgrod_progress_function' type-id='d16b01c9' id='87f7cc25'/>
    <typedef-decl name='dgrod_status' type-id='9b31bd61' id='73ad028d'/>
    <typedef-decl name='dgrod_step_function' type-id='9b736fe6' id='0498bb86'/>
    <typedef-decl name='dgrod_tag_kind' type-id='3d956948' id='272a3d14'/>
    <typedef-decl name='dgrod_term' type-id='9da7decd' id='1ee830b9'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <typedef-decl name='int64_t' type-id='0c9942d2' id='9da381c4'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='9cac1fee'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eeb'/>
    <pointer-type-def type-id='27f9d6b6' size-in-bits='64' id='c5bcf261'/>
    <pointer-type-def type-id='58e1a925' size-in-bits='64' id='1a50291e'/>
    <pointer-type-def type-id='1e5eb301' size-in-bits='64' id='db5606ee'/>
    <pointer-type-def type-id='9d83218c' size-in-bits='64' id='1664562a'/>
    <pointer-type-def type-id='d776c7af' size-in-bits='64' id='1d2bd127'/>
    <pointer-type-def type-id='ea1af4eb' size-in-bits='64' id='6a5e56bb'/>
    <pointer-type-def type-id='8301511e' size-in-bits='64' id='cbc8cc54'/>
    <pointer-type-def type-id='b35aa1be' size-in-bits='64' id='48f5e104'/>
    <pointer-type-def type-id='23f92193' size-in-bits='64' id='53b624d3'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <pointer-type-def type-id='80f4b756' size-in-bits='64' id='7d3cd834'/>
    <qualified-type-def type-id='3b44fe3d' const='yes' id='c7733bed'/>
    <pointer-type-def type-id='c7733bed' size-in-bits='64' id='c1671a45'/>
    <qualified-type-def type-id='da772791' const='yes' id='478ba7e1'/>
    <pointer-type-def type-id='478ba7e1' size-in-bits='64' id='6bd92491'/>
    <qualified-type-def type-id='37b1718d' const='yes' id='aea5bd5d'/>
    <pointer-type-def type-id='aea5bd5d' size-in-bits='64' id='65e94255'/>
    <qualified-type-def type-id='3aa0e1e5' const='yes' id='51c74f15'/>
    <pointer-type-def type-id='51c74f15' size-in-bits='64' id='fbc1c02d'/>
    <qualified-type-def type-id='3911845e' const='yes' id='2b45804e'/>
    <pointer-type-def type-id='2b45804e' size-in-bits='64' id='82691d6c'/>
    <pointer-type-def type-id='82691d6c' size-in-bits='64' id='91791532'/>
    <qualified-type-def type-id='91d214fb' const='yes' id='dc51510b'/>
    <pointer-type-def type-id='dc51510b' size-in-bits='64' id='f502b6f3'/>
    <qualified-type-def type-id='841b0fd0' const='yes' id='05ef7b80'/>
    <pointer-type-def type-id='05ef7b80' size-in-bits='64' id='01ffac9e'/>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
    <pointer-type-def type-id='a6370261' size-in-bits='64' id='f3989c11'/>
    <qualified-type-def type-id='3ff5601b' const='yes' id='922df12b'/>
    <pointer-type-def type-id='922df12b' size-in-bits='64' id='1f526493'/>
    <pointer-type-def type-id='1f526493' size-in-bits='64' id='07b48f3b'/>
    <qualified-type-def type-id='9da381c4' const='yes' id='f07b7694'/>
    <pointer-type-def type-id='f07b7694' size-in-bits='64' id='505bed1a'/>
    <pointer-type-def type-id='3b44fe3d' size-in-bits='64' id='3d1b714e'/>
    <pointer-type-def type-id='3d1b714e' size-in-bits='64' id='9633806c'/>
    <pointer-type-def type-id='da772791' size-in-bits='64' id='5f17518c'/>
    <pointer-type-def type-id='5f17518c' size-in-bits='64' id='57b58852'/>
    <pointer-type-def type-id='37b1718d' size-in-bits='64' id='280798c8'/>
    <pointer-type-def type-id='280798c8' size-in-bits='64' id='e5f5abc6'/>
    <pointer-type-def type-id='3aa0e1e5' size-in-bits='64' id='e6c07c6c'/>
    <pointer-type-def type-id='e6c07c6c' size-in-bits='64' id='8703a232'/>
    <pointer-type-def type-id='3911845e' size-in-bits='64' id='870a178b'/>
    <pointer-type-def type-id='870a178b' size-in-bits='64' id='35e33273'/>
    <pointer-type-def type-id='91d214fb' size-in-bits='64' id='19c6b780'/>
    <pointer-type-def type-id='19c6b780' size-in-bits='64' id='3dd3209e'/>
    <pointer-type-def type-id='a0eb0f08' size-in-bits='64' id='7408d286'/>
    <pointer-type-def type-id='1a25d385' size-in-bits='64' id='d16b01c9'/>
    <pointer-type-def type-id='210aa393' size-in-bits='64' id='25f8adaf'/>
    <pointer-type-def type-id='019aea84' size-in-bits='64' id='9b736fe6'/>
    <pointer-type-def type-id='660249b7' size-in-bits='64' id='24cd4d73'/>
    <pointer-type-def type-id='3ff5601b' size-in-bits='64' id='4aafb922'/>
    <pointer-type-def type-id='9da381c4' size-in-bits='64' id='cb785ebf'/>
    <pointer-type-def type-id='7f6f351f' size-in-bits='64' id='ede5c707'/>
    <pointer-type-def type-id='79e4ef2e' size-in-bits='64' id='9fa5cf30'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <class-decl name='_p_DM' is-struct='yes' visibility='default' is-declaration-only='yes' id='9d83218c'/>
    <class-decl name='_p_KSP' is-struct='yes' visibility='default' is-declaration-only='yes' id='d776c7af'/>
    <class-decl name='_p_Mat' is-struct='yes' visibility='default' is-declaration-only='yes' id='ea1af4eb'/>
    <class-decl name='_p_SNES' is-struct='yes' visibility='default' is-declaration-only='yes' id='8301511e'/>
    <class-decl name='_p_TS' is-struct='yes' visibility='default' is-declaration-only='yes' id='b35aa1be'/>
    <class-decl name='_p_Vec' is-struct='yes' visibility='default' is-declaration-only='yes' id='23f92193'/>
    <class-decl name='dgrod_boundary' is-struct='yes' visibility='default' is-declaration-only='yes' id='0e459488'/>
    <class-decl name='dgrod_constraints' is-struct='yes' visibility='default' is-declaration-only='yes' id='a50a38e6'/>
    <class-decl name='dgrod_element' is-struct='yes' visibility='default' is-declaration-only='yes' id='b51e409a'/>
    <class-decl name='dgrod_field' is-struct='yes' visibility='default' is-declaration-only='yes' id='5ec9b8a6'/>
    <class-decl name='dgrod_mesh' is-struct='yes' visibility='default' is-declaration-only='yes' id='2263704b'/>
    <class-decl name='dgrod_operator' is-struct='yes' visibility='default' is-declaration-only='yes' id='f5df6a92'/>
    <class-decl name='ompi_communicator_t' is-struct='yes' visibility='default' is-declaration-only='yes' id='7f6f351f'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='dgrod_boundary_create' mangled-name='dgrod_boundary_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_create@@DGROD_1.0'>
      <parameter type-id='9633806c' name='boundary'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_destroy' mangled-name='dgrod_boundary_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_destroy@@DGROD_1.0'>
      <parameter type-id='9633806c' name='boundary'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dgrod_boundary_add_straight' mangled-name='dgrod_boundary_add_straight' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_add_straight@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='tag'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_add_circle' mangled-name='dgrod_boundary_add_circle' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_add_circle@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='a0eb0f08' name='x'/>
      <parameter type-id='a0eb0f08' name='y'/>
      <parameter type-id='a0eb0f08' name='radius'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_add_ellipse' mangled-name='dgrod_boundary_add_ellipse' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_add_ellipse@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='a0eb0f08' name='x'/>
      <parameter type-id='a0eb0f08' name='y'/>
      <parameter type-id='a0eb0f08' name='a'/>
      <parameter type-id='a0eb0f08' name='b'/>
      <parameter type-id='a0eb0f08' name='angle'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_add_parametric' mangled-name='dgrod_boundary_add_parametric' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_add_parametric@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='a0eb0f08' name='t_first'/>
      <parameter type-id='a0eb0f08' name='t_last'/>
      <parameter type-id='fe6855ff' name='position'/>
      <parameter type-id='fe6855ff' name='derivative'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_add_level_set' mangled-name='dgrod_boundary_add_level_set' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_add_level_set@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='e712fbdb' name='level'/>
      <parameter type-id='e712fbdb' name='gradient'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_add_sphere' mangled-name='dgrod_boundary_add_sphere' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_add_sphere@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='a0eb0f08' name='x'/>
      <parameter type-id='a0eb0f08' name='y'/>
      <parameter type-id='a0eb0f08' name='z'/>
      <parameter type-id='a0eb0f08' name='radius'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_add_cylinder' mangled-name='dgrod_boundary_add_cylinder' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_add_cylinder@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='a6370261' name='point'/>
      <parameter type-id='a6370261' name='direction'/>
      <parameter type-id='a0eb0f08' name='radius'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_read' mangled-name='dgrod_boundary_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_read@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='path'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_boundary_fit' mangled-name='dgrod_boundary_fit' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_boundary_fit@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='cb785ebf' name='corner_count'/>
      <parameter type-id='7408d286' name='error'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_constraints_create' mangled-name='dgrod_constraints_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_constraints_create@@DGROD_1.0'>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='c1671a45' name='boundary'/>
      <parameter type-id='280798c8' name='element'/>
      <parameter type-id='8f92235e' name='flags'/>
      <parameter type-id='57b58852' name='constraints'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_constraints_destroy' mangled-name='dgrod_constraints_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_constraints_destroy@@DGROD_1.0'>
      <parameter type-id='57b58852' name='constraints'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dgrod_constraints_get_mesh' mangled-name='dgrod_constraints_get_mesh' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_constraints_get_mesh@@DGROD_1.0'>
      <parameter type-id='6bd92491' name='constraints'/>
      <parameter type-id='91791532' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_constraints_get_count' mangled-name='dgrod_constraints_get_count' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_constraints_get_count@@DGROD_1.0'>
      <parameter type-id='6bd92491' name='constraints'/>
      <parameter type-id='cb785ebf' name='count'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_constraints_get_block' mangled-name='dgrod_constraints_get_block' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_constraints_get_block@@DGROD_1.0'>
      <parameter type-id='6bd92491' name='constraints'/>
      <parameter type-id='9da381c4' name='block'/>
      <parameter type-id='cb785ebf' name='cell'/>
      <parameter type-id='4aafb922' name='point_count'/>
      <parameter type-id='07b48f3b' name='nodes'/>
      <parameter type-id='f3989c11' name='points'/>
      <parameter type-id='f3989c11' name='matrix'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_constraints_get_quality' mangled-name='dgrod_constraints_get_quality' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_constraints_get_quality@@DGROD_1.0'>
      <parameter type-id='6bd92491' name='constraints'/>
      <parameter type-id='9da381c4' name='block'/>
      <parameter type-id='7408d286' name='condition'/>
      <parameter type-id='7408d286' name='margin'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_constraints_reconstruct' mangled-name='dgrod_constraints_reconstruct' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_constraints_reconstruct@@DGROD_1.0'>
      <parameter type-id='6bd92491' name='constraints'/>
      <parameter type-id='9da381c4' name='block'/>
      <parameter type-id='a6370261' name='g'/>
      <parameter type-id='a6370261' name='u'/>
      <parameter type-id='7408d286' name='a'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_get_error_message' mangled-name='dgrod_get_error_message' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_get_error_message@@DGROD_1.0'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dgrod_get_version' mangled-name='dgrod_get_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_get_version@@DGROD_1.0'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dgrod_has_feature' mangled-name='dgrod_has_feature' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_has_feature@@DGROD_1.0'>
      <parameter type-id='80f4b756' name='name'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='dgrod_set_log_callback' mangled-name='dgrod_set_log_callback' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_set_log_callback@@DGROD_1.0'>
      <parameter type-id='610f6464' name='function'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dgrod_element_create' mangled-name='dgrod_element_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_element_create@@DGROD_1.0'>
      <parameter type-id='3ff5601b' name='dimension'/>
      <parameter type-id='3ff5601b' name='degree'/>
      <parameter type-id='e5f5abc6' name='element'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_element_destroy' mangled-name='dgrod_element_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_element_destroy@@DGROD_1.0'>
      <parameter type-id='e5f5abc6' name='element'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dgrod_element_get_nodes' mangled-name='dgrod_element_get_nodes' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_element_get_nodes@@DGROD_1.0'>
      <parameter type-id='65e94255' name='element'/>
      <parameter type-id='4aafb922' name='count'/>
      <parameter type-id='f3989c11' name='points'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_element_get_mass' mangled-name='dgrod_element_get_mass' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_element_get_mass@@DGROD_1.0'>
      <parameter type-id='65e94255' name='element'/>
      <parameter type-id='f3989c11' name='mass'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_element_get_quadrature' mangled-name='dgrod_element_get_quadrature' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_element_get_quadrature@@DGROD_1.0'>
      <parameter type-id='65e94255' name='element'/>
      <parameter type-id='4aafb922' name='count'/>
      <parameter type-id='f3989c11' name='points'/>
      <parameter type-id='f3989c11' name='weights'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_element_evaluate' mangled-name='dgrod_element_evaluate' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_element_evaluate@@DGROD_1.0'>
      <parameter type-id='65e94255' name='element'/>
      <parameter type-id='3ff5601b' name='count'/>
      <parameter type-id='a6370261' name='points'/>
      <parameter type-id='7408d286' name='values'/>
      <parameter type-id='7408d286' name='gradients'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_destroy' mangled-name='dgrod_field_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_destroy@@DGROD_1.0'>
      <parameter type-id='8703a232' name='field'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dgrod_field_get_mesh' mangled-name='dgrod_field_get_mesh' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_get_mesh@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='91791532' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_get_values' mangled-name='dgrod_field_get_values' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_get_values@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='cb785ebf' name='count'/>
      <parameter type-id='f3989c11' name='values'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_set_values' mangled-name='dgrod_field_set_values' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_set_values@@DGROD_1.0'>
      <parameter type-id='e6c07c6c' name='field'/>
      <parameter type-id='9da381c4' name='count'/>
      <parameter type-id='a6370261' name='values'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_get_time' mangled-name='dgrod_field_get_time' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_get_time@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='7408d286' name='time'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_set_time' mangled-name='dgrod_field_set_time' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_set_time@@DGROD_1.0'>
      <parameter type-id='e6c07c6c' name='field'/>
      <parameter type-id='a0eb0f08' name='time'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_project' mangled-name='dgrod_field_project' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_project@@DGROD_1.0'>
      <parameter type-id='e6c07c6c' name='field'/>
      <parameter type-id='e712fbdb' name='function'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_probe' mangled-name='dgrod_field_probe' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_probe@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='9da381c4' name='count'/>
      <parameter type-id='a6370261' name='points'/>
      <parameter type-id='7408d286' name='values'/>
      <parameter type-id='7408d286' name='gradients'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_compute_measure' mangled-name='dgrod_field_compute_measure' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_compute_measure@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='7408d286' name='measure'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_integrate' mangled-name='dgrod_field_integrate' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_integrate@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='e712fbdb' name='integrand'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <parameter type-id='7408d286' name='integral'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_compute_cell_means' mangled-name='dgrod_field_compute_cell_means' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_compute_cell_means@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='9da381c4' name='count'/>
      <parameter type-id='505bed1a' name='numbers'/>
      <parameter type-id='7408d286' name='means'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_compute_error' mangled-name='dgrod_field_compute_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_compute_error@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='5c2d2621' name='norm'/>
      <parameter type-id='e712fbdb' name='exact'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <parameter type-id='7408d286' name='error'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_write_vtu' mangled-name='dgrod_field_write_vtu' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_write_vtu@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='80f4b756' name='name'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_write_pvd' mangled-name='dgrod_field_write_pvd' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_write_pvd@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='9da381c4' name='index'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_create' mangled-name='dgrod_mesh_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_create@@DGROD_1.0'>
      <parameter type-id='3ff5601b' name='dimension'/>
      <parameter type-id='9da381c4' name='vertex_count'/>
      <parameter type-id='a6370261' name='points'/>
      <parameter type-id='9da381c4' name='cell_count'/>
      <parameter type-id='505bed1a' name='cells'/>
      <parameter type-id='35e33273' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_read' mangled-name='dgrod_mesh_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_read@@DGROD_1.0'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='35e33273' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_read_geometry' mangled-name='dgrod_mesh_read_geometry' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_read_geometry@@DGROD_1.0'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='a0eb0f08' name='size'/>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='35e33273' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_create_from_gmsh' mangled-name='dgrod_mesh_create_from_gmsh' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_create_from_gmsh@@DGROD_1.0'>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='35e33273' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_generate' mangled-name='dgrod_mesh_generate' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_generate@@DGROD_1.0'>
      <parameter type-id='c1671a45' name='boundary'/>
      <parameter type-id='a0eb0f08' name='size'/>
      <parameter type-id='35e33273' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_refine' mangled-name='dgrod_mesh_refine' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_refine@@DGROD_1.0'>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='c1671a45' name='boundary'/>
      <parameter type-id='3ff5601b' name='levels'/>
      <parameter type-id='35e33273' name='refined'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_destroy' mangled-name='dgrod_mesh_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_destroy@@DGROD_1.0'>
      <parameter type-id='35e33273' name='mesh'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dgrod_mesh_add_tag' mangled-name='dgrod_mesh_add_tag' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_add_tag@@DGROD_1.0'>
      <parameter type-id='870a178b' name='mesh'/>
      <parameter type-id='272a3d14' name='kind'/>
      <parameter type-id='3ff5601b' name='number'/>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='9da381c4' name='count'/>
      <parameter type-id='505bed1a' name='members'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_get_tag_count' mangled-name='dgrod_mesh_get_tag_count' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_get_tag_count@@DGROD_1.0'>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='272a3d14' name='kind'/>
      <parameter type-id='4aafb922' name='count'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_get_tag' mangled-name='dgrod_mesh_get_tag' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_get_tag@@DGROD_1.0'>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='272a3d14' name='kind'/>
      <parameter type-id='3ff5601b' name='index'/>
      <parameter type-id='4aafb922' name='number'/>
      <parameter type-id='7d3cd834' name='name'/>
      <parameter type-id='4aafb922' name='on_boundary'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_get_size' mangled-name='dgrod_mesh_get_size' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_get_size@@DGROD_1.0'>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='4aafb922' name='dimension'/>
      <parameter type-id='cb785ebf' name='cell_count'/>
      <parameter type-id='cb785ebf' name='local_cell_count'/>
      <parameter type-id='7408d286' name='h'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_get_cell' mangled-name='dgrod_mesh_get_cell' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_get_cell@@DGROD_1.0'>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='9da381c4' name='cell'/>
      <parameter type-id='cb785ebf' name='number'/>
      <parameter type-id='cb785ebf' name='vertices'/>
      <parameter type-id='7408d286' name='points'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_create' mangled-name='dgrod_operator_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_create@@DGROD_1.0'>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='c1671a45' name='boundary'/>
      <parameter type-id='3ff5601b' name='degree'/>
      <parameter type-id='3dd3209e' name='op'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_create_from_constraints' mangled-name='dgrod_operator_create_from_constraints' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_create_from_constraints@@DGROD_1.0'>
      <parameter type-id='5f17518c' name='constraints'/>
      <parameter type-id='3dd3209e' name='op'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_destroy' mangled-name='dgrod_operator_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_destroy@@DGROD_1.0'>
      <parameter type-id='3dd3209e' name='op'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dgrod_operator_set_constant' mangled-name='dgrod_operator_set_constant' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_set_constant@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='1ee830b9' name='term'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='a0eb0f08' name='value'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_set_constants' mangled-name='dgrod_operator_set_constants' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_set_constants@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='1ee830b9' name='term'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='3ff5601b' name='count'/>
      <parameter type-id='a6370261' name='values'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_set_function' mangled-name='dgrod_operator_set_function' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_set_function@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='1ee830b9' name='term'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='8f92235e' name='flags'/>
      <parameter type-id='e712fbdb' name='function'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_set_method' mangled-name='dgrod_operator_set_method' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_set_method@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='8683fb1a' name='method'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_set_penalty' mangled-name='dgrod_operator_set_penalty' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_set_penalty@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='a0eb0f08' name='c_eta'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_set_tolerance' mangled-name='dgrod_operator_set_tolerance' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_set_tolerance@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='a0eb0f08' name='tolerance'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_set_options_prefix' mangled-name='dgrod_operator_set_options_prefix' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_set_options_prefix@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='80f4b756' name='prefix'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_set_progress_callback' mangled-name='dgrod_operator_set_progress_callback' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_set_progress_callback@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='87f7cc25' name='function'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_create_field' mangled-name='dgrod_operator_create_field' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_create_field@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='8703a232' name='field'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_solve' mangled-name='dgrod_operator_solve' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_solve@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='e6c07c6c' name='u'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_evolve' mangled-name='dgrod_operator_evolve' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_evolve@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='a0eb0f08' name='end_time'/>
      <parameter type-id='a0eb0f08' name='time_step'/>
      <parameter type-id='0498bb86' name='on_step'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <parameter type-id='e6c07c6c' name='u'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_solve_eigenvalues' mangled-name='dgrod_operator_solve_eigenvalues' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_solve_eigenvalues@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='3ff5601b' name='count'/>
      <parameter type-id='7408d286' name='real'/>
      <parameter type-id='7408d286' name='imaginary'/>
      <parameter type-id='8703a232' name='modes'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_get_iterations' mangled-name='dgrod_operator_get_iterations' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_get_iterations@@DGROD_1.0'>
      <parameter type-id='f502b6f3' name='op'/>
      <parameter type-id='cb785ebf' name='iterations'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_compute_flux' mangled-name='dgrod_operator_compute_flux' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_compute_flux@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='fbc1c02d' name='u'/>
      <parameter type-id='80f4b756' name='tag'/>
      <parameter type-id='7408d286' name='flux'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_compute_dg_error' mangled-name='dgrod_operator_compute_dg_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_compute_dg_error@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='fbc1c02d' name='u'/>
      <parameter type-id='e712fbdb' name='exact'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <parameter type-id='7408d286' name='error'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_distribute' mangled-name='dgrod_mesh_distribute' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_distribute@@DGROD_1.0'>
      <parameter type-id='0013bf71' name='comm'/>
      <parameter type-id='82691d6c' name='mesh'/>
      <parameter type-id='3d1b714e' name='boundary'/>
      <parameter type-id='35e33273' name='distributed'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_create_parallel' mangled-name='dgrod_mesh_create_parallel' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_create_parallel@@DGROD_1.0'>
      <parameter type-id='0013bf71' name='comm'/>
      <parameter type-id='3ff5601b' name='dimension'/>
      <parameter type-id='9da381c4' name='vertex_count'/>
      <parameter type-id='a6370261' name='points'/>
      <parameter type-id='505bed1a' name='vertex_numbers'/>
      <parameter type-id='9da381c4' name='cell_count'/>
      <parameter type-id='505bed1a' name='cells'/>
      <parameter type-id='35e33273' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_mesh_create_from_dm' mangled-name='dgrod_mesh_create_from_dm' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_mesh_create_from_dm@@DGROD_1.0'>
      <parameter type-id='2837b34f' name='dm'/>
      <parameter type-id='35e33273' name='mesh'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_assemble' mangled-name='dgrod_operator_assemble' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_assemble@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='7eb3e9a6' name='matrix'/>
      <parameter type-id='2a5b2e36' name='rhs'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_get_ksp' mangled-name='dgrod_operator_get_ksp' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_get_ksp@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='c5bcf261' name='ksp'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_get_snes' mangled-name='dgrod_operator_get_snes' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_get_snes@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='1a50291e' name='snes'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_operator_get_ts' mangled-name='dgrod_operator_get_ts' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_operator_get_ts@@DGROD_1.0'>
      <parameter type-id='19c6b780' name='op'/>
      <parameter type-id='db5606ee' name='ts'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_copy_to_vec' mangled-name='dgrod_field_copy_to_vec' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_copy_to_vec@@DGROD_1.0'>
      <parameter type-id='fbc1c02d' name='field'/>
      <parameter type-id='2a5b2e36' name='vec'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-decl name='dgrod_field_copy_from_vec' mangled-name='dgrod_field_copy_from_vec' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dgrod_field_copy_from_vec@@DGROD_1.0'>
      <parameter type-id='e6c07c6c' name='field'/>
      <parameter type-id='2a5b2e36' name='vec'/>
      <return type-id='73ad028d'/>
    </function-decl>
    <function-type size-in-bits='64' id='1a25d385'>
      <parameter type-id='80f4b756'/>
      <parameter type-id='a0eb0f08'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='210aa393'>
      <parameter type-id='01ffac9e'/>
      <parameter type-id='7408d286'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='019aea84'>
      <parameter type-id='9da381c4'/>
      <parameter type-id='fbc1c02d'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='660249b7'>
      <parameter type-id='9da381c4'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='7408d286'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='79e4ef2e'>
      <parameter type-id='bcc7f882'/>
      <parameter type-id='80f4b756'/>
      <parameter type-id='eaa32e2f'/>
      <return type-id='48b5725f'/>
    </function-type>
  </abi-instr>
</abi-corpus>
