!> One column of a batch with its massless layers taken out, as the kernels need it.
module oilmix_wet_layers
  use oilmix_batch_checks, only: batch, wet_count
  use oilmix_constants, only: wp, massless
  implicit none
  private

  public :: view_column, restore_layers, restore_interfaces

  !> A layer too thin to change its depth in floating point is massless too. None is over this [m].
  real(wp), parameter :: lost_in_round_off = 1.0e-8_wp

  !> The pointers lead into the caller's arrays, or, when a massless or nearly massless layer
  !> lies above the bed, into the copies. They are null for arrays that the caller left out.
  type, public :: column_view
    integer :: wet = 0     !< Layers of the caller's column
    integer :: layers = 0  !< Those that hold water
    logical :: copied = .false.
    real(wp), pointer, contiguous, dimension(:) :: thickness => null(), buoyancy => null(), &
      u => null(), v => null(), dissipation => null(), diffusivity => null(), bed => null(), &
      slick => null(), water_density => null(), water_viscosity => null(), temperature => null()
    real(wp), pointer, contiguous, dimension(:, :) :: concentration => null(), &
      class_diffusivity => null()
    integer, allocatable :: kept(:)  !< (0:layers) the caller's index of each layer, after a 0
    real(wp), allocatable :: profile_copies(:, :), class_copies(:, :, :)
  end type column_view

contains

  subroutine view_column(columns, column, view)
    type(batch), intent(in) :: columns
    integer, intent(in) :: column
    type(column_view), target, intent(inout) :: view

    view%thickness => columns%thickness(:, column)
    if (associated(columns%buoyancy)) then
      view%buoyancy => columns%buoyancy(:, column)
      view%u => columns%u(:, column)
      view%v => columns%v(:, column)
    end if
    if (associated(columns%dissipation)) view%dissipation => columns%dissipation(:, column)
    if (associated(columns%diffusivity)) view%diffusivity => columns%diffusivity(:, column)
    if (associated(columns%bed)) view%bed => columns%bed(:, column)
    if (associated(columns%slick)) view%slick => columns%slick(:, column)
    if (associated(columns%water_density)) view%water_density => columns%water_density(:, column)
    if (associated(columns%water_viscosity)) then
      view%water_viscosity => columns%water_viscosity(:, column)
    end if
    if (associated(columns%temperature)) view%temperature => columns%temperature(:, column)
    if (associated(columns%concentration)) view%concentration => columns%concentration(:, :, column)
    if (associated(columns%class_diffusivity)) then
      view%class_diffusivity => columns%class_diffusivity(:, :, column)
    end if

    view%wet = wet_count(columns, column)
    view%layers = view%wet
    do while (view%layers > 0)
      if (columns%thickness(view%layers, column) > massless) exit
      view%layers = view%layers - 1
    end do
    view%copied = has_thin_layer(view%layers, view%thickness)
    if (view%copied) call copy_column(view)
  end subroutine view_column

  pure logical function has_thin_layer(layers, thickness)
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)

    has_thin_layer = count(thickness <= lost_in_round_off) > 0  ! `any` would not vectorise
  end function has_thin_layer

  subroutine copy_column(view)
    type(column_view), target, intent(inout) :: view

    real(wp) :: depth
    integer :: k, last

    last = size(view%thickness)
    if (.not. allocated(view%kept)) then
      allocate (view%kept(0:last), view%profile_copies(last + 1, 9))
      if (associated(view%concentration)) then
        allocate (view%class_copies(size(view%concentration, 1), last + 1, 2))
      end if
    end if
    last = view%layers
    view%layers = 0
    view%kept(0) = 0
    depth = 0.0_wp
    do k = 1, last
      if (view%thickness(k) <= max(massless, min(4*epsilon(depth)*depth, lost_in_round_off))) cycle
      depth = depth + view%thickness(k)
      view%layers = view%layers + 1
      view%kept(view%layers) = k
    end do
    ! Of interfaces that coincide, the uppermost stands for all.
    call copy_profile(view%thickness, 1, 0)
    call copy_profile(view%buoyancy, 2, 0)
    call copy_profile(view%u, 3, 0)
    call copy_profile(view%v, 4, 0)
    call copy_profile(view%dissipation, 5, 0)
    call copy_profile(view%diffusivity, 6, 1)
    call copy_profile(view%water_density, 7, 0)
    call copy_profile(view%water_viscosity, 8, 0)
    call copy_profile(view%temperature, 9, 0)
    call copy_classes(view%concentration, 1, 0)
    call copy_classes(view%class_diffusivity, 2, 1)

  contains

    subroutine copy_profile(values, slot, shift)
      real(wp), pointer, contiguous, intent(inout) :: values(:)
      integer, intent(in) :: slot
      integer, intent(in) :: shift  !< 0 for layers, 1 for interfaces

      integer :: i

      if (.not. associated(values)) return
      do i = 1, view%layers + shift
        view%profile_copies(i, slot) = values(view%kept(i - shift) + shift)
      end do
      values => view%profile_copies(:, slot)
    end subroutine copy_profile

    subroutine copy_classes(values, slot, shift)
      real(wp), pointer, contiguous, intent(inout) :: values(:, :)
      integer, intent(in) :: slot, shift

      integer :: i, j

      if (.not. associated(values)) return
      do i = 1, view%layers + shift
        do j = 1, size(values, 1)
          view%class_copies(j, i, slot) = values(j, view%kept(i - shift) + shift)
        end do
      end do
      values => view%class_copies(:, :, slot)
    end subroutine copy_classes
  end subroutine copy_column

  !> Moves results from the first `view%layers` layers to the caller's. Massless layers take
  !> the values of the water above them (at the top, below), or else 0.
  pure subroutine restore_layers(view, fill_with_neighbour, values)
    type(column_view), intent(in) :: view
    logical, intent(in) :: fill_with_neighbour
    real(wp), contiguous, intent(inout) :: values(:, :)  !< (class, layer)

    integer :: k, source

    source = view%layers
    do k = view%wet, merge(1, view%layers + 1, view%copied), -1
      if (view%copied) then
        if (view%kept(source) > k .and. source > 1) source = source - 1
      end if
      if (fill_with_neighbour) then
        values(:, k) = values(:, source)
      else if (.not. view%copied) then
        values(:, k) = 0.0_wp
      else
        values(:, k) = merge(values(:, source), 0.0_wp, view%kept(source) == k)
      end if
    end do
  end subroutine restore_layers

  !> The same for interfaces: those that coincide share a value, and those in land take 0.
  pure subroutine restore_interfaces(view, values)
    type(column_view), intent(in) :: view
    real(wp), contiguous, intent(inout) :: values(0:)

    integer :: k, source

    values(view%wet + 1:) = 0.0_wp
    source = view%layers
    do k = view%wet, merge(1, view%layers + 1, view%copied), -1
      if (view%copied) then
        if (view%kept(source) > k) source = source - 1
      end if
      values(k) = values(source)
    end do
  end subroutine restore_interfaces
end module oilmix_wet_layers
